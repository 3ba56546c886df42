package io.mapgrid.spring.internal.data;

import io.mapgrid.query.Predicate;
import io.mapgrid.query.Predicates;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Iterator;
import java.util.List;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.springframework.data.core.PropertyPath;
import org.springframework.data.repository.query.ParameterAccessor;
import org.springframework.data.repository.query.QueryMethod;
import org.springframework.data.repository.query.parser.Part;
import org.springframework.data.repository.query.parser.PartTree;
import org.springframework.util.ObjectUtils;

/** The condition in a method's name. What it cannot express is refused when it is made. */
final class DerivedCondition implements Function<ParameterAccessor, Predicate<?, ?>> {

    /** Takes its arguments from the method's, in order. */
    private interface Test {
        Predicate<?, ?> with(Iterator<@Nullable Object> arguments);
    }

    private final List<List<Test>> alternatives;

    DerivedCondition(PartTree tree, QueryMethod method) {
        this.alternatives = tree.stream()
                .map(all -> all.stream().map(DerivedCondition::testOf).toList())
                .toList();
        int needed =
                tree.getParts().stream().mapToInt(Part::getNumberOfArguments).sum();
        int given = method.getParameters().getBindableParameters().getNumberOfParameters();
        if (needed != given) {
            throw new IllegalArgumentException("Its name needs " + needed + " argument(s), but it has " + given);
        }
    }

    @Override
    public Predicate<?, ?> apply(ParameterAccessor accessor) {
        Iterator<@Nullable Object> arguments = accessor.iterator();
        List<Predicate<?, ?>> any = new ArrayList<>();
        for (List<Test> tests : alternatives) {
            any.add(Predicates.and(
                    tests.stream().map(test -> test.with(arguments)).toArray(Predicate<?, ?>[]::new)));
        }
        return any.isEmpty() ? Predicates.alwaysTrue() : Predicates.or(any.toArray(Predicate<?, ?>[]::new));
    }

    private static Test testOf(Part part) {
        PropertyPath leaf = part.getProperty().getLeafProperty();
        String attribute = part.getProperty().stream()
                .map(step -> step.getSegment() + (step.isCollection() ? "[any]" : ""))
                .collect(Collectors.joining("."));
        String whole = leaf.isCollection() ? attribute.substring(0, attribute.length() - "[any]".length()) : attribute;
        boolean text = leaf.getType() == String.class;
        boolean anyCase = text && part.shouldIgnoreCase() != Part.IgnoreCaseType.NEVER;
        if (!text && part.shouldIgnoreCase() == Part.IgnoreCaseType.ALWAYS) {
            throw new IllegalArgumentException("Cannot ignore the case of '" + attribute + "', which is not a String");
        }
        Test equal = arguments -> equal(attribute, arguments.next(), anyCase);
        Test in = arguments -> in(attribute, arguments.next(), anyCase);
        Test absent = arguments -> Predicates.equal(whole, null);
        Test empty = arguments -> leaf.isCollection()
                ? Predicates.equal(attribute, null)
                : Predicates.or(Predicates.equal(attribute, null), Predicates.equal(attribute, ""));
        return switch (part.getType()) {
            case SIMPLE_PROPERTY -> equal;
            case NEGATING_SIMPLE_PROPERTY -> not(equal);
            case IN -> in;
            case NOT_IN -> not(in);
            case IS_NULL -> absent;
            case IS_NOT_NULL, EXISTS -> not(absent);
            case IS_EMPTY -> empty;
            case IS_NOT_EMPTY -> not(empty);
            case TRUE -> arguments -> Predicates.equal(attribute, true);
            case FALSE -> arguments -> Predicates.equal(attribute, false);
            case LESS_THAN, BEFORE -> ordered(part, arguments -> Predicates.lessThan(attribute, bound(arguments)));
            case LESS_THAN_EQUAL -> ordered(part, arguments -> Predicates.lessEqual(attribute, bound(arguments)));
            case GREATER_THAN, AFTER -> ordered(part, arguments -> Predicates.greaterThan(attribute, bound(arguments)));
            case GREATER_THAN_EQUAL -> ordered(part, arguments -> Predicates.greaterEqual(attribute, bound(arguments)));
            case BETWEEN ->
                ordered(part, arguments -> Predicates.between(attribute, bound(arguments), bound(arguments)));
            case LIKE -> like(attribute, text, anyCase, pattern -> pattern);
            case NOT_LIKE -> not(like(attribute, text, anyCase, pattern -> pattern));
            case STARTING_WITH -> like(attribute, text, anyCase, start -> Predicates.escapeLike(start) + "%");
            case ENDING_WITH -> like(attribute, text, anyCase, end -> "%" + Predicates.escapeLike(end));
            case CONTAINING -> leaf.isCollection() ? equal : containing(attribute, text, anyCase);
            case NOT_CONTAINING -> not(leaf.isCollection() ? equal : containing(attribute, text, anyCase));
            case REGEX ->
                arguments -> Predicates.regex(attribute, (anyCase ? "(?iu)" : "") + required(arguments.next()));
            case NEAR, WITHIN -> throw new IllegalArgumentException("The grid has no geospatial queries");
        };
    }

    private static Predicate<?, ?> equal(String attribute, @Nullable Object value, boolean anyCase) {
        return anyCase && value != null
                ? Predicates.ilike(attribute, Predicates.escapeLike(value.toString()))
                : Predicates.equal(attribute, value);
    }

    private static Predicate<?, ?> in(String attribute, @Nullable Object argument, boolean anyCase) {
        Object given = required(argument);
        Collection<?> values = given instanceof Collection<?> collection
                ? collection
                : given.getClass().isArray() ? Arrays.asList(ObjectUtils.toObjectArray(given)) : List.of(given);
        return anyCase && !values.isEmpty()
                ? Predicates.or(values.stream()
                        .map(value -> equal(attribute, value, true))
                        .toArray(Predicate<?, ?>[]::new))
                : Predicates.in(attribute, values);
    }

    private static Test containing(String attribute, boolean text, boolean anyCase) {
        return like(attribute, text, anyCase, part -> "%" + Predicates.escapeLike(part) + "%");
    }

    private static Test like(String attribute, boolean text, boolean anyCase, UnaryOperator<String> toPattern) {
        if (!text) {
            throw new IllegalArgumentException("Cannot match '" + attribute + "' against text, as it is not a String");
        }
        return arguments -> {
            String pattern = toPattern.apply(required(arguments.next()).toString());
            return anyCase ? Predicates.ilike(attribute, pattern) : Predicates.like(attribute, pattern);
        };
    }

    private static Test ordered(Part part, Test test) {
        if (part.getProperty().getLeafType() == String.class && part.shouldIgnoreCase() != Part.IgnoreCaseType.NEVER) {
            throw new IllegalArgumentException(
                    "Cannot ignore case in a range of '" + part.getProperty().toDotPath() + "'");
        }
        return test;
    }

    private static Test not(Test test) {
        return arguments -> Predicates.not(test.with(arguments));
    }

    private static Comparable<?> bound(Iterator<@Nullable Object> arguments) {
        Object value = required(arguments.next());
        if (value instanceof Comparable<?> comparable) {
            return comparable;
        }
        throw new IllegalArgumentException("A " + value.getClass().getName() + " has no order to compare by");
    }

    private static Object required(@Nullable Object argument) {
        if (argument == null) {
            throw new IllegalArgumentException("Only equality can be tested against null");
        }
        return argument;
    }
}
