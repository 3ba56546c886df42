package io.mapgrid.internal.codec;

import static io.mapgrid.internal.codec.Samples.CODEC;
import static io.mapgrid.internal.codec.Samples.READER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import example.shop.Shop;
import example.shop.Shop.Both;
import example.shop.Shop.Rule;
import io.mapgrid.GridSerializationException;
import java.util.Comparator;
import java.util.Map;
import org.junit.jupiter.api.Test;

class FunctionTests {

    @Test
    void lambdaKeepsWhatItCaptured() {
        assertThat(copy(Shop.add(5)).apply(1)).isEqualTo(6);
        assertThat(copy(Shop.add(Samples.PRODUCT)).apply(1)).isEqualTo(4);
    }

    @Test
    void methodReferenceAndAnonymousClassTravel() {
        assertThat(FunctionTests.<Rule>copy(Math::abs).apply(-2)).isEqualTo(2);
        assertThat(copy(Shop.anonymous(3)).apply(1)).isEqualTo(4);
    }

    @Test
    void lambdasTravelInsideObjectsAndOtherLambdas() {
        Rule inner = Shop.add(1);
        Both both = new Both(inner, number -> inner.apply(number) * 10);

        for (Both read : new Both[] {copy(both), READER.decodeValue(CODEC.encodeValue(both))}) {
            assertThat(read.first().apply(1)).isEqualTo(2);
            assertThat(read.second().apply(1)).isEqualTo(20);
        }
    }

    @Test
    void comparatorsOfTheJdkTravel() {
        Comparator<Map.Entry<Integer, String>> order =
                Map.Entry.<Integer, String>comparingByValue().reversed().thenComparing(Map.Entry.comparingByKey());

        assertThat(copy(order).compare(Map.entry(1, "a"), Map.entry(1, "b"))).isPositive();
    }

    @Test
    void lambdaThatIsNotSerializableIsRefused() {
        assertThatExceptionOfType(GridSerializationException.class)
                .isThrownBy(() -> CODEC.encodeFunction(Shop.notSerializable()))
                .withMessageContainingAll("example.shop.Shop", "Serializable");
    }

    @SuppressWarnings("unchecked")
    private static <T> T copy(T function) {
        return (T) READER.decodeFunction(CODEC.encodeFunction(function));
    }
}
