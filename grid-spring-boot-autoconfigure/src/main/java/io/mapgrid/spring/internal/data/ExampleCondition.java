package io.mapgrid.spring.internal.data;

import io.mapgrid.query.Predicate;
import io.mapgrid.query.Predicates;
import java.lang.reflect.Array;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.data.domain.Example;
import org.springframework.data.domain.ExampleMatcher;
import org.springframework.data.mapping.PersistentEntity;
import org.springframework.data.mapping.PersistentPropertyAccessor;
import org.springframework.data.support.ExampleMatcherAccessor;

/** The condition that an {@link Example} stands for. */
final class ExampleCondition {

    private final EntityModel model;
    private final ExampleMatcherAccessor matcher;
    private final List<Predicate<?, ?>> tests = new ArrayList<>();
    private final Set<Object> enclosing = Collections.newSetFromMap(new IdentityHashMap<>());

    private ExampleCondition(EntityModel model, ExampleMatcher matcher) {
        this.model = model;
        this.matcher = new ExampleMatcherAccessor(matcher);
    }

    /** A probe of a subclass matches only that subclass. */
    static Predicate<?, ?> of(Example<?> example, Class<?> domainType, EntityModel model) {
        ExampleCondition condition = new ExampleCondition(model, example.getMatcher());
        Class<?> type = example.getProbeType();
        condition.addProperties("", example.getProbe(), model.getRequiredPersistentEntity(type));
        Predicate<?, ?>[] tests = condition.tests.toArray(Predicate<?, ?>[]::new);
        Predicate<?, ?> joined = tests.length == 0
                ? Predicates.alwaysTrue()
                : example.getMatcher().isAllMatching() ? Predicates.and(tests) : Predicates.or(tests);
        return type == domainType ? joined : Predicates.and(Predicates.instanceOf(type), joined);
    }

    private void addProperties(String prefix, Object probe, PersistentEntity<?, EntityModel.Field> entity) {
        if (!enclosing.add(probe)) {
            throw new IllegalArgumentException("The example refers back to itself at '"
                    + prefix.substring(0, prefix.length() - 1) + "'. Leave that out with withIgnorePaths");
        }
        PersistentPropertyAccessor<?> accessor = entity.getPropertyAccessor(probe);
        for (EntityModel.Field property : entity) {
            String path = prefix + property.getName();
            if (!matcher.isIgnoredPath(path)) {
                Object held = accessor.getProperty(property);
                Optional<Object> value = Optional.ofNullable(held instanceof Optional<?> o ? o.orElse(null) : held);
                add(path, matcher.getValueTransformerForPath(path).apply(value).orElse(null));
            }
        }
        enclosing.remove(probe);
    }

    private void add(String path, @Nullable Object value) {
        if (value == null) {
            if (matcher.getNullHandler() == ExampleMatcher.NullHandler.INCLUDE) {
                tests.add(Predicates.equal(path, null));
            }
        } else if (value instanceof String text) {
            tests.add(matching(path, text));
        } else if (value instanceof Collection<?>
                || value instanceof Map<?, ?>
                || value.getClass().isArray()) {
            // An empty one is most often the field's initial value.
            if (!isEmpty(value)) {
                tests.add(Predicates.equal(path, value));
            }
        } else {
            var nested = value instanceof Enum<?> ? null : model.getPersistentEntity(value.getClass());
            if (nested == null) {
                tests.add(Predicates.equal(path, value));
            } else {
                addProperties(path + ".", value, nested);
            }
        }
    }

    private static boolean isEmpty(Object container) {
        return container instanceof Collection<?> collection
                ? collection.isEmpty()
                : container instanceof Map<?, ?> map ? map.isEmpty() : Array.getLength(container) == 0;
    }

    private Predicate<?, ?> matching(String path, String text) {
        boolean anyCase = matcher.isIgnoreCaseForPath(path);
        String literal = Predicates.escapeLike(text);
        return switch (matcher.getStringMatcherForPath(path)) {
            case DEFAULT, EXACT -> anyCase ? Predicates.ilike(path, literal) : Predicates.equal(path, text);
            case STARTING -> like(path, literal + "%", anyCase);
            case ENDING -> like(path, "%" + literal, anyCase);
            case CONTAINING -> like(path, "%" + literal + "%", anyCase);
            case REGEX -> Predicates.regex(path, (anyCase ? "(?iu)" : "") + text);
        };
    }

    private static Predicate<?, ?> like(String path, String pattern, boolean anyCase) {
        return anyCase ? Predicates.ilike(path, pattern) : Predicates.like(path, pattern);
    }
}
