package io.mapgrid.query;

import io.mapgrid.internal.query.Condition;
import io.mapgrid.internal.query.Condition.Operator;
import io.mapgrid.internal.query.Conditions;
import io.mapgrid.internal.query.FluentPredicate;
import io.mapgrid.internal.query.LikePattern;
import io.mapgrid.internal.query.Paging;
import io.mapgrid.internal.query.PartitionScope;
import io.mapgrid.internal.query.SqlParser;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The built-in predicates, which can use indexes.
 *
 * <p>An attribute is a record's component, a getter's property, a field, or a member of a {@code Map} or a
 * {@link JsonValue}. Paths nest, as in {@code address.city}, {@code lines[0].price} and {@code tags[any]}, which matches
 * if one element does. {@code __key} is the key and {@code this} the value. An attribute that a value's class lacks
 * fails the query with a {@link io.mapgrid.QueryException}.
 *
 * <p>Numbers compare by value across types, and an enum compares as its name. An operand is converted to the attribute's
 * type: text is parsed, a number stands for epoch milliseconds beside a time, and anything is its text beside a
 * {@code String}. An operand that cannot be converted fails the query. The exception is text, a number or a boolean in
 * JSON or in a {@code Map}, which is merely unequal to an operand that does not fit it.
 *
 * <p>A null attribute equals only null and is neither less nor greater than anything; {@link #not} and
 * {@link #notEqual} match it.
 */
public final class Predicates {

    private Predicates() {}

    /** Matches every entry. */
    public static <K, V> Predicate<K, V> alwaysTrue() {
        return typed(Conditions.ALL);
    }

    /** Matches no entry. */
    public static <K, V> Predicate<K, V> alwaysFalse() {
        return typed(Conditions.NONE);
    }

    /** Matches values of the type. In an {@link #and}, it keeps other types from the predicates that follow it. */
    public static <K, V> Predicate<K, V> instanceOf(Class<?> type) {
        return typed(new Condition.InstanceOf(type.getName()));
    }

    /** Matches what all of the predicates match, so everything if there are none. */
    public static <K, V> Predicate<K, V> and(Predicate<?, ?>... predicates) {
        return typed(
                Conditions.and(Arrays.stream(predicates).map(Conditions::of).toList()));
    }

    /** Matches what any of the predicates matches, so nothing if there are none. */
    public static <K, V> Predicate<K, V> or(Predicate<?, ?>... predicates) {
        return typed(Conditions.or(Arrays.stream(predicates).map(Conditions::of).toList()));
    }

    /** Matches exactly the entries that the predicate does not. */
    public static <K, V> Predicate<K, V> not(Predicate<?, ?> predicate) {
        return typed(Conditions.not(Conditions.of(predicate)));
    }

    /** The attribute equals the value, or both are null. */
    public static <K, V> Predicate<K, V> equal(String attribute, @Nullable Object value) {
        return typed(Conditions.compare(attribute, Operator.EQUAL, value));
    }

    /** The attribute does not equal the value. */
    public static <K, V> Predicate<K, V> notEqual(String attribute, @Nullable Object value) {
        return typed(Conditions.compare(attribute, Operator.NOT_EQUAL, value));
    }

    /** The attribute is greater than the value. */
    public static <K, V> Predicate<K, V> greaterThan(String attribute, Comparable<?> value) {
        return typed(Conditions.compare(attribute, Operator.GREATER, value));
    }

    /** The attribute is the value or greater. */
    public static <K, V> Predicate<K, V> greaterEqual(String attribute, Comparable<?> value) {
        return typed(Conditions.compare(attribute, Operator.GREATER_OR_EQUAL, value));
    }

    /** The attribute is less than the value. */
    public static <K, V> Predicate<K, V> lessThan(String attribute, Comparable<?> value) {
        return typed(Conditions.compare(attribute, Operator.LESS, value));
    }

    /** The attribute is the value or less. */
    public static <K, V> Predicate<K, V> lessEqual(String attribute, Comparable<?> value) {
        return typed(Conditions.compare(attribute, Operator.LESS_OR_EQUAL, value));
    }

    /** The attribute is in the range, both ends included. */
    public static <K, V> Predicate<K, V> between(String attribute, Comparable<?> from, Comparable<?> to) {
        return typed(Conditions.between(attribute, from, to));
    }

    /** The attribute equals one of the values. */
    public static <K, V> Predicate<K, V> in(String attribute, @Nullable Comparable<?>... values) {
        return in(attribute, Arrays.asList(values));
    }

    /** The attribute equals one of the values. */
    public static <K, V> Predicate<K, V> in(String attribute, Collection<? extends @Nullable Object> values) {
        return typed(Conditions.in(attribute, values));
    }

    /**
     * The whole text fits the pattern, where % is any text, _ is one character, and a backslash escapes either. Only a
     * null attribute fits a null pattern.
     */
    public static <K, V> Predicate<K, V> like(String attribute, @Nullable String pattern) {
        return pattern == null ? equal(attribute, null) : typed(Conditions.like(attribute, pattern, false));
    }

    /** As {@link #like}, ignoring case. */
    public static <K, V> Predicate<K, V> ilike(String attribute, @Nullable String pattern) {
        return pattern == null ? equal(attribute, null) : typed(Conditions.like(attribute, pattern, true));
    }

    /** Makes a text safe to put into a {@link #like} pattern, where it then matches only itself. */
    public static String escapeLike(String text) {
        return LikePattern.escape(text);
    }

    /** The whole text matches the {@link java.util.regex.Pattern}. One that backtracks without end fails the query. */
    public static <K, V> Predicate<K, V> regex(String attribute, @Nullable String pattern) {
        return pattern == null ? equal(attribute, null) : typed(Conditions.regex(attribute, pattern));
    }

    /**
     * A condition in the style of SQL's WHERE clause, such as {@code inStock AND price < ? AND name ILIKE ?}.
     *
     * @param parameters the values of {@code ?} in order, or of {@code ?1}, {@code ?2} and so on. They are never parsed,
     *     so pass users' text here. After {@code IN}, a collection stands for its elements.
     * @throws io.mapgrid.QueryException with the position of a syntax error
     */
    public static <K, V> Predicate<K, V> sql(String expression, @Nullable Object... parameters) {
        // A lone null argument arrives in place of the array.
        List<@Nullable Object> values =
                parameters == null ? Collections.singletonList(null) : Arrays.asList(parameters);
        return typed(SqlParser.parse(expression, values, Map.of()));
    }

    /** As {@link #sql(String, Object...)}, with parameters that are written {@code :name}. */
    public static <K, V> Predicate<K, V> sql(String expression, Map<String, ? extends @Nullable Object> parameters) {
        return typed(SqlParser.parse(expression, List.of(), parameters));
    }

    /** Starts a chain of calls that builds a predicate. */
    public static PredicateBuilder newPredicateBuilder() {
        return new FluentPredicate(null);
    }

    /** Pages through all entries in natural order. */
    public static <K, V> PagingPredicate<K, V> pagingPredicate(int pageSize) {
        return new Paging<>(alwaysTrue(), null, pageSize);
    }

    /** Pages through the matching entries in natural order. */
    public static <K, V> PagingPredicate<K, V> pagingPredicate(Predicate<K, V> predicate, int pageSize) {
        return pagingPredicate(predicate, null, pageSize);
    }

    /** Pages through all entries in the order of a serializable comparator. */
    public static <K, V> PagingPredicate<K, V> pagingPredicate(Comparator<Map.Entry<K, V>> comparator, int pageSize) {
        return new Paging<>(alwaysTrue(), comparator, pageSize);
    }

    /** Pages through the matching entries in the order of a serializable comparator. Either may be null. */
    public static <K, V> PagingPredicate<K, V> pagingPredicate(
            @Nullable Predicate<K, V> predicate, @Nullable Comparator<Map.Entry<K, V>> comparator, int pageSize) {
        return new Paging<>(predicate == null ? alwaysTrue() : predicate, comparator, pageSize);
    }

    /**
     * Runs the target only in the partition that holds the key, which also holds each {@link io.mapgrid.PartitionAware}
     * key that has it as its partition key. Other entries share that partition. It cannot be part of another predicate.
     */
    public static <K, V> Predicate<K, V> partitionPredicate(Object partitionKey, Predicate<K, V> target) {
        return multiPartitionPredicate(Set.of(partitionKey), target);
    }

    /** Runs the target only in the partitions that hold the keys. It cannot be part of another predicate. */
    public static <K, V> Predicate<K, V> multiPartitionPredicate(Set<?> partitionKeys, Predicate<K, V> target) {
        if (partitionKeys.isEmpty()) {
            throw new IllegalArgumentException("A partition predicate needs at least one key");
        }
        return new PartitionScope<>(List.copyOf(partitionKeys), Objects.requireNonNull(target, "target"));
    }

    @SuppressWarnings("unchecked")
    private static <K, V> Predicate<K, V> typed(Condition condition) {
        return (Predicate<K, V>) (Predicate<?, ?>) condition;
    }
}
