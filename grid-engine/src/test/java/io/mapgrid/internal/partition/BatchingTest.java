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

    @Test
    void lastOfTheWokenCallersSendsWhatTheOthersLeft() {
        becomeBusy();
        IntStream.range(0, 5).forEach(caller -> batching.woke());

        for (int inFlight = 1; inFlight <= 4; inFlight++) {
            assertThat(batching.resumed(inFlight - 1)).isFalse();
            assertThat(batching.holds(inFlight)).isTrue();
        }

        assertThat(batching.resumed(4)).isTrue();
        assertThat(batching.isHolding()).isFalse();
    }

    @Test
    void answerThatArrivesLeavesTheHeldRequestsToTheWokenCallers() {
        becomeBusy();
        batching.holds(MANY);
        assertThat(batching.holds(MANY)).isTrue();
        assertThat(batching.holdsOn(MANY)).as("with nobody woken").isFalse();

        batching.woke();

        assertThat(batching.holdsOn(MANY)).isTrue();
        assertThat(batching.resumed(MANY)).isTrue();
    }

    @Test
    void callerThatIsSlowToWakeHoldsUpOnlyAFewRequests() {
        becomeBusy();
        batching.woke();

        assertThat(IntStream.range(0, 40).filter(call -> !batching.holds(MANY))).containsExactly(31);
    }

    @Test
    void callerThatStaysAwayForATickIsNotWaitedForUntilItIsBack() {
        batching.woke();
        becomeBusy();

        assertThat(batching.holds(MANY)).isFalse();

        batching.resumed(MANY);
        batching.arrived();
        batching.woke();
        assertThat(batching.holds(MANY)).isTrue();
    }

    @Test
    void wokenCallersHoldNothingOnAQuietMember() {
        batching.woke();

        assertThat(batching.holds(MANY)).isFalse();
        assertThat(batching.holdsOn(MANY)).isFalse();
        assertThat(batching.resumed(MANY)).isFalse();
    }

    private void becomeBusy() {
        IntStream.range(0, 100).forEach(call -> batching.holds(1));
        batching.tick();
    }
}
