package io.mapgrid.internal.events;

import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.event.EntryEventType;
import io.mapgrid.internal.cluster.Clock;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class ArrivalsTests {

    private final UUID sender = UUID.randomUUID();
    private final EventCounters tally = new EventCounters("orders", Clock.system());
    private final EventReceiver arrivals = new EventReceiver(
            new Subscriptions(UUID.randomUUID(), (item, value) -> CompletableFuture.allOf()), tally, 1);

    @Test
    void stragglerOfAnEndedStreamNeitherCountsAsALossNorHidesOne() {
        arrive(2, 1);

        arrive(1, 5000);
        assertThat(tally.droppedCount()).isZero();

        arrive(2, 3);
        assertThat(tally.droppedCount()).isOne();
    }

    private void arrive(long stream, long number) {
        Out out = new Out().writeLong(stream).writeLong(number);
        ChangeNotice.ofWholeMap(EntryEventType.CLEAR_ALL, sender, 1).writeTo(out, Interest.NONE);
        arrivals.onNotice(sender, new In(out.toBytes()));
    }
}
