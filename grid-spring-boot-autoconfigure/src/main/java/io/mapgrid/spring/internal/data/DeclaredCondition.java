package io.mapgrid.spring.internal.data;

import io.mapgrid.query.Predicate;
import io.mapgrid.spi.Attribute;
import io.mapgrid.spi.Query;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.data.core.TypeInformation;
import org.springframework.data.repository.query.ParameterAccessor;
import org.springframework.data.repository.query.QueryMethod;
import org.springframework.util.ClassUtils;

/** The condition of a {@link io.mapgrid.spring.data.Query}. Its syntax and attributes are checked when it is made. */
final class DeclaredCondition implements Function<ParameterAccessor, Predicate<?, ?>> {

    private final String sql;
    private final List<Optional<String>> names;

    DeclaredCondition(String sql, QueryMethod method, Class<?> entity) {
        this.sql = sql;
        this.names = method.getParameters().getBindableParameters().stream()
                .map(parameter -> parameter.getName())
                .toList();
        checkAttributes(bind(Collections.nCopies(names.size(), "x")), TypeInformation.of(entity));
    }

    @Override
    public Predicate<?, ?> apply(ParameterAccessor accessor) {
        List<@Nullable Object> arguments = new ArrayList<>();
        accessor.forEach(arguments::add);
        return bind(arguments).predicate();
    }

    private Query bind(List<? extends @Nullable Object> arguments) {
        Map<String, @Nullable Object> named = new HashMap<>();
        for (int i = 0; i < names.size(); i++) {
            Object argument = arguments.get(i);
            names.get(i).ifPresent(name -> named.put(name, argument));
        }
        return Query.sql(sql, arguments, named);
    }

    /** Only the first step is known for sure: further down there may be subclasses, maps or JSON. */
    private static void checkAttributes(Query query, TypeInformation<?> entity) {
        for (Attribute attribute : query.attributes()) {
            if (!attribute.isOnKey()
                    && !attribute.steps().isEmpty()
                    && attribute.steps().get(0) instanceof String first
                    && entity.getProperty(first) == null
                    && !ClassUtils.hasMethod(entity.getType(), first)) {
                throw new IllegalArgumentException(
                        entity.getType().getSimpleName() + " has no attribute '" + first + "'");
            }
        }
    }
}
