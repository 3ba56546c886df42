package io.mapgrid.spring.internal.data;

import io.mapgrid.internal.query.AttributePath;
import io.mapgrid.internal.query.Condition;
import io.mapgrid.internal.query.SqlParser;
import io.mapgrid.query.Predicate;
import io.mapgrid.spring.data.Query;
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

/** The condition of a {@link Query}. Its syntax and attributes are checked when it is made. */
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
        return bind(arguments);
    }

    private Condition bind(List<? extends @Nullable Object> arguments) {
        Map<String, @Nullable Object> named = new HashMap<>();
        for (int i = 0; i < names.size(); i++) {
            Object argument = arguments.get(i);
            names.get(i).ifPresent(name -> named.put(name, argument));
        }
        return SqlParser.parse(sql, arguments, named);
    }

    /** Only the first step is known for sure: further down there may be subclasses, maps or JSON. */
    private static void checkAttributes(Condition condition, TypeInformation<?> entity) {
        condition.parts().forEach(part -> checkAttributes(part, entity));
        if (condition instanceof Condition.OnAttribute test) {
            AttributePath path = AttributePath.parse(test.attribute());
            if (!path.isOnKey()
                    && !path.steps().isEmpty()
                    && path.steps().get(0) instanceof AttributePath.Name first
                    && entity.getProperty(first.name()) == null
                    && !ClassUtils.hasMethod(entity.getType(), first.name())) {
                throw new IllegalArgumentException(
                        entity.getType().getSimpleName() + " has no attribute '" + first.name() + "'");
            }
        }
    }
}
