package io.mapgrid.internal.partition;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class BatchingTest {

    private static final int MANY = 10;

    private final Batching batching = new Batching(2);

    @Test
    void burstOnAQuietMemberIsNotHeld() {
        assertThat(IntStream.range(0, 100)).noneMatch(call -> batching.holds(MANY));
    }

    @Test
    void busyMemberHoldsFewerThanHalfOfItsCallsBehindOneThatLeft() {
        becomeBusy();

        assertThat(IntStream.range(0, 7).mapToObj(call -> batching.holds(MANY)))
                .containsExactly(false, true, true, true, true, false, true);
    }

    @Test
    void nothingIsHeldOnceTheAnswerHasComeHoweverManyCallsWaitForLocks() {
        becomeBusy();

        for (int call = 0; call < 5; call++) {
            assertThat(batching.holds(1000)).isFalse();
            batching.arrived();
        }
    }

    @Test
    void fewCallersForTheCoresAreNotHeld() {
        becomeBusy();

        assertThat(IntStream.range(0, 5)).noneMatch(call -> batching.holds(4));
    }

    @Test
    void tickEndsAHoldAndAQuietTickEndsHolding() {
        becomeBusy();
        batching.holds(MANY);
        assertThat(batching.holds(MANY)).isTrue();

        batching.tick();

        assertThat(batching.isHolding()).isFalse();
        assertThat(batching.holds(MANY)).isFalse();
    }

    private void becomeBusy() {
        IntStream.range(0, 100).forEach(call -> batching.holds(1));
        batching.tick();
    }
}
