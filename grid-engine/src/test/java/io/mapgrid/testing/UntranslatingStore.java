package io.mapgrid.testing;

import io.mapgrid.spi.Attribute;
import io.mapgrid.spi.AttributeTranslator;
import io.mapgrid.spi.QueryableStore;
import java.util.List;

/** A store that translates no condition, so its only filters are those for all rows and for none. */
public interface UntranslatingStore<K, V> extends QueryableStore<K, V, Boolean> {

    @Override
    default AttributeTranslator<Boolean> translator(Attribute attribute) {
        return null;
    }

    @Override
    default Boolean and(List<Boolean> filters) {
        return !filters.contains(false);
    }

    @Override
    default Boolean or(List<Boolean> filters) {
        return filters.contains(true);
    }

    @Override
    default Boolean not(Boolean filter) {
        return !filter;
    }
}
