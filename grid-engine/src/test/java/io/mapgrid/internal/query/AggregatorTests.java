package io.mapgrid.internal.query;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import io.mapgrid.QueryException;
import io.mapgrid.config.GridConfig;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Codec;
import io.mapgrid.query.Aggregator;
import io.mapgrid.query.Aggregators;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class AggregatorTests {

    record Sale(Integer count, double weight, BigDecimal price, long huge, String shop, List<Integer> marks) {}

    private static final Codec CODEC = new Codec(GridConfig.builder()
            .serialization(s -> s.allowedPackages(List.of("io.mapgrid")))
            .build());

    private static final List<Sale> SALES = List.of(
            new Sale(1, 0.5, new BigDecimal("0.10"), Long.MAX_VALUE, "north", List.of(1, 2)),
            new Sale(null, 1.75, new BigDecimal("0.20"), Long.MAX_VALUE, null, List.of()),
            new Sale(4, 2.75, new BigDecimal("0.30"), 2, "north", List.of(6)));

    @Test
    void sumsAndMeansSkipNulls() {
        assertThat(over(SALES, Aggregators.integerSum("count"))).isEqualTo(5L);
        assertThat(over(SALES, Aggregators.integerAvg("count"))).isEqualTo(2.5);
        assertThat(over(SALES, Aggregators.doubleSum("weight"))).isEqualTo(5.0);
        assertThat(over(SALES, Aggregators.fixedPointSum("weight"))).isEqualTo(3L);
        assertThat(over(SALES, Aggregators.bigDecimalSum("price"))).isEqualTo(new BigDecimal("0.60"));
        assertThat(over(SALES, Aggregators.bigDecimalAvg("price"))).isEqualTo(new BigDecimal("0.20"));
        assertThat(over(SALES, Aggregators.longSum("marks[any]"))).isEqualTo(9L);
    }

    @Test
    void countAndDistinctIncludeNulls() {
        assertThat(over(SALES, Aggregators.count())).isEqualTo(3L);
        assertThat(over(SALES, Aggregators.count("count"))).isEqualTo(3L);
        assertThat(over(SALES, Aggregators.distinct("shop"))).containsExactlyInAnyOrder("north", null);
    }

    @Test
    void extremesComeInTheTypeAskedFor() {
        assertThat(over(SALES, Aggregators.integerMin("count"))).isEqualTo(1);
        assertThat(over(SALES, Aggregators.longMax("count"))).isEqualTo(4L);
        assertThat(over(SALES, Aggregators.doubleMax("weight"))).isEqualTo(2.75);
        assertThat(over(SALES, Aggregators.<Object, String>comparableMax("shop")))
                .isEqualTo("north");
        assertThat(over(SALES, Aggregators.minBy("huge"))).isEqualTo(Map.entry(2, SALES.get(2)));
    }

    @Test
    void withNoEntriesASumIsZeroAndTheRestAreNull() {
        assertThat(over(List.of(), Aggregators.longSum("count"))).isZero();
        assertThat(over(List.of(), Aggregators.longAvg("count"))).isNull();
        assertThat(over(List.of(), Aggregators.maxBy("count"))).isNull();
    }

    @Test
    void aSumNeverOverflowsInSilence() {
        assertThat(over(SALES, Aggregators.bigIntegerSum("huge"))).isEqualTo(BigInteger.TWO.pow(64));
        assertThatExceptionOfType(QueryException.class)
                .isThrownBy(() -> over(SALES, Aggregators.longSum("huge")))
                .withMessageContaining("does not fit");
    }

    @Test
    void doublesAreRoundedOnlyAtTheEnd() {
        assertThat(sumOf(1e300, 1e150, 0.5, -1e300, -1e150)).isEqualTo(0.5);
        assertThat(sumOf(Double.MAX_VALUE, Double.MAX_VALUE, -Double.MAX_VALUE)).isEqualTo(Double.MAX_VALUE);
        assertThat(sumOf(0.5, Double.POSITIVE_INFINITY)).isEqualTo(Double.POSITIVE_INFINITY);
        assertThat(sumOf(Double.NEGATIVE_INFINITY, 0.5, Double.POSITIVE_INFINITY))
                .isNaN();
    }

    @Test
    void textIsNotSummed() {
        assertThatExceptionOfType(QueryException.class)
                .isThrownBy(() -> over(SALES, Aggregators.longSum("shop")))
                .withMessageContainingAll("'shop'", "not a number");
    }

    private static Double sumOf(double... weights) {
        return over(
                Arrays.stream(weights)
                        .mapToObj(weight -> new Sale(1, weight, BigDecimal.ONE, 1, "north", List.of()))
                        .toList(),
                Aggregators.doubleSum("weight"));
    }

    /** As if each sale were on a member of its own. */
    private static <R> R over(List<Sale> sales, Aggregator<Object, R> aggregator) {
        Bytes sent = CODEC.encodeFunction(aggregator);
        Aggregator<Object, R> total = CODEC.decodeFunction(sent);
        for (int i = 0; i < sales.size(); i++) {
            Aggregator<Object, R> part = CODEC.decodeFunction(sent);
            part.accumulate(Map.entry(i, sales.get(i)));
            total.combine(CODEC.decodeFunction(CODEC.encodeFunction(part)));
        }
        return total.aggregate();
    }
}
