package example.values;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class KotlinTests {

    static Stream<Object> values() {
        return KotlinValuesKt.values().stream();
    }

    @ParameterizedTest
    @MethodSource("values")
    void readsBackEqualAsAValueAndAsAKey(Object value) {
        Copies.assertValue(value);
        Copies.assertKey(value);
    }

    @Test
    void objectIsTheOneInstance() {
        for (Object object : KotlinValuesKt.objects()) {
            assertThat(Copies.of(object)).isSameAs(object);
            assertThat(Copies.of(new Copies.Box(object)).content()).isSameAs(object);
            assertThat(Copies.of(List.of(object, object)))
                    .allSatisfy(read -> assertThat(read).isSameAs(object));
            assertThat(Copies.READER.<Object>decodeKey(Copies.WRITER.encodeKey(object)))
                    .isEqualTo(object);
        }
        assertThat(KotlinValuesKt.describe(Copies.of(KotlinValuesKt.profile()).getOutcome()))
                .isEqualTo("pending");
    }

    @Test
    void objectKeepsTheFormatThatTheFirstReleaseReads() {
        assertThat(Copies.WRITER.encodeValue(Outcome.Pending.INSTANCE).toArray()[0])
                .isEqualTo((byte) 0x61);
    }

    @Test
    void lazyPropertyAndRegexWork() {
        assertThat(Copies.of(KotlinValuesKt.profile()).getLabel()).isEqualTo("user 7");
        assertThat(Copies.of(KotlinValuesKt.regex()).matches("AA")).isTrue();
    }
}
