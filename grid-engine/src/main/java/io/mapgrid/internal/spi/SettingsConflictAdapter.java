package io.mapgrid.internal.spi;

import io.mapgrid.internal.definition.Disagreement;
import io.mapgrid.spi.SettingsConflict;
import java.util.Collections;
import java.util.List;
import java.util.Map;

/** A disagreement between members as a {@link SettingsConflict}. */
record SettingsConflictAdapter(String map, String decidedBy, List<SettingsConflict.Difference> differences)
        implements SettingsConflict {

    private record Values(String property, String effectiveValue, Map<String, List<String>> declaredValues)
            implements Difference {}

    static SettingsConflict of(Disagreement disagreement) {
        return new SettingsConflictAdapter(
                disagreement.map(),
                disagreement.decidedBy(),
                disagreement.differences().stream()
                        .<Difference>map(each -> new Values(
                                each.property(), each.inForce(), Collections.unmodifiableMap(each.declared())))
                        .toList());
    }
}
