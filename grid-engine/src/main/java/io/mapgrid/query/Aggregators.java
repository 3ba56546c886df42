package io.mapgrid.query;

import io.mapgrid.internal.query.AttributeAggregator;
import io.mapgrid.internal.query.AttributeAggregator.Count;
import io.mapgrid.internal.query.AttributeAggregator.Distinct;
import io.mapgrid.internal.query.AttributeAggregator.Extreme;
import io.mapgrid.internal.query.AttributeAggregator.ResultType;
import io.mapgrid.internal.query.AttributeAggregator.Sum;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.Set;

/**
 * The built-in aggregators. Each takes in the entries' values, or an attribute that is a path as in {@link Predicates}.
 *
 * <p>Sums, averages and extremes skip nulls and accept any type of number. With nothing to take in, a sum is zero and
 * the others are null. A result that does not fit its type is a {@link io.mapgrid.QueryException}, never a wrong number.
 */
public final class Aggregators {

    private static final String VALUE = "this";

    private Aggregators() {}

    /** The number of the values, null or not. */
    public static <I> Aggregator<I, Long> count() {
        return count(VALUE);
    }

    /** The number of the attribute's values, null or not. */
    public static <I> Aggregator<I, Long> count(String attributePath) {
        return typed(new Count(attributePath));
    }

    /** The set of the values, null included. */
    public static <I, R> Aggregator<I, Set<R>> distinct() {
        return distinct(VALUE);
    }

    /** The set of the attribute's values, null included. */
    public static <I, R> Aggregator<I, Set<R>> distinct(String attributePath) {
        return typed(new Distinct(attributePath));
    }

    /** The sum of the values. */
    public static <I> Aggregator<I, Long> integerSum() {
        return integerSum(VALUE);
    }

    /** The sum of the attribute's values. */
    public static <I> Aggregator<I, Long> integerSum(String attributePath) {
        return typed(new Sum(attributePath, ResultType.LONG, false, false));
    }

    /** The sum of the values. */
    public static <I> Aggregator<I, Long> longSum() {
        return longSum(VALUE);
    }

    /** The sum of the attribute's values. */
    public static <I> Aggregator<I, Long> longSum(String attributePath) {
        return typed(new Sum(attributePath, ResultType.LONG, false, false));
    }

    /** The sum of the values. */
    public static <I> Aggregator<I, Double> doubleSum() {
        return doubleSum(VALUE);
    }

    /** The sum of the attribute's values. */
    public static <I> Aggregator<I, Double> doubleSum(String attributePath) {
        return typed(new Sum(attributePath, ResultType.DOUBLE, false, false));
    }

    /** The sum of the values. */
    public static <I> Aggregator<I, BigInteger> bigIntegerSum() {
        return bigIntegerSum(VALUE);
    }

    /** The sum of the attribute's values. */
    public static <I> Aggregator<I, BigInteger> bigIntegerSum(String attributePath) {
        return typed(new Sum(attributePath, ResultType.BIG_INTEGER, false, false));
    }

    /** The sum of the values. */
    public static <I> Aggregator<I, BigDecimal> bigDecimalSum() {
        return bigDecimalSum(VALUE);
    }

    /** The sum of the attribute's values. */
    public static <I> Aggregator<I, BigDecimal> bigDecimalSum(String attributePath) {
        return typed(new Sum(attributePath, ResultType.BIG_DECIMAL, false, false));
    }

    /** The sum of the values, each without its fraction. */
    public static <I> Aggregator<I, Long> fixedPointSum() {
        return fixedPointSum(VALUE);
    }

    /** The sum of the attribute's values, each without its fraction. */
    public static <I> Aggregator<I, Long> fixedPointSum(String attributePath) {
        return typed(new Sum(attributePath, ResultType.LONG, false, true));
    }

    /** The sum of the values. */
    public static <I> Aggregator<I, Double> floatingPointSum() {
        return floatingPointSum(VALUE);
    }

    /** The sum of the attribute's values. */
    public static <I> Aggregator<I, Double> floatingPointSum(String attributePath) {
        return typed(new Sum(attributePath, ResultType.DOUBLE, false, false));
    }

    /** The mean of the values. */
    public static <I> Aggregator<I, Double> integerAvg() {
        return integerAvg(VALUE);
    }

    /** The mean of the attribute's values. */
    public static <I> Aggregator<I, Double> integerAvg(String attributePath) {
        return typed(new Sum(attributePath, ResultType.DOUBLE, true, false));
    }

    /** The mean of the values. */
    public static <I> Aggregator<I, Double> longAvg() {
        return longAvg(VALUE);
    }

    /** The mean of the attribute's values. */
    public static <I> Aggregator<I, Double> longAvg(String attributePath) {
        return typed(new Sum(attributePath, ResultType.DOUBLE, true, false));
    }

    /** The mean of the values. */
    public static <I> Aggregator<I, Double> doubleAvg() {
        return doubleAvg(VALUE);
    }

    /** The mean of the attribute's values. */
    public static <I> Aggregator<I, Double> doubleAvg(String attributePath) {
        return typed(new Sum(attributePath, ResultType.DOUBLE, true, false));
    }

    /** The mean of the values. */
    public static <I> Aggregator<I, Double> numberAvg() {
        return numberAvg(VALUE);
    }

    /** The mean of the attribute's values. */
    public static <I> Aggregator<I, Double> numberAvg(String attributePath) {
        return typed(new Sum(attributePath, ResultType.DOUBLE, true, false));
    }

    /** The mean of the values, to 34 digits. */
    public static <I> Aggregator<I, BigDecimal> bigIntegerAvg() {
        return bigIntegerAvg(VALUE);
    }

    /** The mean of the attribute's values, to 34 digits. */
    public static <I> Aggregator<I, BigDecimal> bigIntegerAvg(String attributePath) {
        return typed(new Sum(attributePath, ResultType.BIG_DECIMAL, true, false));
    }

    /** The mean of the values, to 34 digits. */
    public static <I> Aggregator<I, BigDecimal> bigDecimalAvg() {
        return bigDecimalAvg(VALUE);
    }

    /** The mean of the attribute's values, to 34 digits. */
    public static <I> Aggregator<I, BigDecimal> bigDecimalAvg(String attributePath) {
        return typed(new Sum(attributePath, ResultType.BIG_DECIMAL, true, false));
    }

    /** The least of the values. */
    public static <I> Aggregator<I, Integer> integerMin() {
        return integerMin(VALUE);
    }

    /** The least of the attribute's values. */
    public static <I> Aggregator<I, Integer> integerMin(String attributePath) {
        return typed(new Extreme(attributePath, false, ResultType.INTEGER));
    }

    /** The least of the values. */
    public static <I> Aggregator<I, Long> longMin() {
        return longMin(VALUE);
    }

    /** The least of the attribute's values. */
    public static <I> Aggregator<I, Long> longMin(String attributePath) {
        return typed(new Extreme(attributePath, false, ResultType.LONG));
    }

    /** The least of the values. */
    public static <I> Aggregator<I, Double> doubleMin() {
        return doubleMin(VALUE);
    }

    /** The least of the attribute's values. */
    public static <I> Aggregator<I, Double> doubleMin(String attributePath) {
        return typed(new Extreme(attributePath, false, ResultType.DOUBLE));
    }

    /** The least of the values. */
    public static <I> Aggregator<I, BigInteger> bigIntegerMin() {
        return bigIntegerMin(VALUE);
    }

    /** The least of the attribute's values. */
    public static <I> Aggregator<I, BigInteger> bigIntegerMin(String attributePath) {
        return typed(new Extreme(attributePath, false, ResultType.BIG_INTEGER));
    }

    /** The least of the values. */
    public static <I> Aggregator<I, BigDecimal> bigDecimalMin() {
        return bigDecimalMin(VALUE);
    }

    /** The least of the attribute's values. */
    public static <I> Aggregator<I, BigDecimal> bigDecimalMin(String attributePath) {
        return typed(new Extreme(attributePath, false, ResultType.BIG_DECIMAL));
    }

    /** The least of the values, of any type with an order. */
    public static <I, R extends Comparable<?>> Aggregator<I, R> comparableMin() {
        return comparableMin(VALUE);
    }

    /** The least of the attribute's values, of any type with an order. */
    public static <I, R extends Comparable<?>> Aggregator<I, R> comparableMin(String attributePath) {
        return typed(new Extreme(attributePath, false, ResultType.AS_IS));
    }

    /** An entry that has the least of the attribute's values. */
    public static <I> Aggregator<I, I> minBy(String attributePath) {
        return typed(new Extreme(attributePath, false, null));
    }

    /** The greatest of the values. */
    public static <I> Aggregator<I, Integer> integerMax() {
        return integerMax(VALUE);
    }

    /** The greatest of the attribute's values. */
    public static <I> Aggregator<I, Integer> integerMax(String attributePath) {
        return typed(new Extreme(attributePath, true, ResultType.INTEGER));
    }

    /** The greatest of the values. */
    public static <I> Aggregator<I, Long> longMax() {
        return longMax(VALUE);
    }

    /** The greatest of the attribute's values. */
    public static <I> Aggregator<I, Long> longMax(String attributePath) {
        return typed(new Extreme(attributePath, true, ResultType.LONG));
    }

    /** The greatest of the values. */
    public static <I> Aggregator<I, Double> doubleMax() {
        return doubleMax(VALUE);
    }

    /** The greatest of the attribute's values. */
    public static <I> Aggregator<I, Double> doubleMax(String attributePath) {
        return typed(new Extreme(attributePath, true, ResultType.DOUBLE));
    }

    /** The greatest of the values. */
    public static <I> Aggregator<I, BigInteger> bigIntegerMax() {
        return bigIntegerMax(VALUE);
    }

    /** The greatest of the attribute's values. */
    public static <I> Aggregator<I, BigInteger> bigIntegerMax(String attributePath) {
        return typed(new Extreme(attributePath, true, ResultType.BIG_INTEGER));
    }

    /** The greatest of the values. */
    public static <I> Aggregator<I, BigDecimal> bigDecimalMax() {
        return bigDecimalMax(VALUE);
    }

    /** The greatest of the attribute's values. */
    public static <I> Aggregator<I, BigDecimal> bigDecimalMax(String attributePath) {
        return typed(new Extreme(attributePath, true, ResultType.BIG_DECIMAL));
    }

    /** The greatest of the values, of any type with an order. */
    public static <I, R extends Comparable<?>> Aggregator<I, R> comparableMax() {
        return comparableMax(VALUE);
    }

    /** The greatest of the attribute's values, of any type with an order. */
    public static <I, R extends Comparable<?>> Aggregator<I, R> comparableMax(String attributePath) {
        return typed(new Extreme(attributePath, true, ResultType.AS_IS));
    }

    /** An entry that has the greatest of the attribute's values. */
    public static <I> Aggregator<I, I> maxBy(String attributePath) {
        return typed(new Extreme(attributePath, true, null));
    }

    @SuppressWarnings("unchecked")
    private static <I, R> Aggregator<I, R> typed(AttributeAggregator aggregator) {
        return (Aggregator<I, R>) (Aggregator<?, ?>) aggregator;
    }
}
