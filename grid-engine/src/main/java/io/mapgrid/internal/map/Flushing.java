package io.mapgrid.internal.map;

import io.mapgrid.MapStoreException;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.map.MapCommand.Flush;
import io.mapgrid.internal.partition.Result;
import io.mapgrid.internal.partition.Safety;
import io.mapgrid.internal.persistence.PendingWrites;
import io.mapgrid.internal.persistence.Store;
import io.mapgrid.internal.persistence.WriteBehind;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Waits until the store has what was pending when the flush began. The caller asks each partition over and over, rather
 * than have the owner answer when done, so that a flush needs no state that a migration would have to move.
 */
final class Flushing {

    private static final int KEYS_NAMED = 100;

    private final MapContext map;
    private final Store store;
    private final long[] upTo;
    private final List<Bytes> failed = new ArrayList<>();
    private final List<Bytes> waitingFor = new ArrayList<>();
    private int[] unfinished;
    private long outstanding = Long.MAX_VALUE;
    private String lastFailure = "";

    private Flushing(MapContext map, Store store) {
        this.map = map;
        this.store = store;
        this.unfinished = map.calls().allPartitions();
        this.upTo = new long[unfinished.length];
        Arrays.fill(upTo, -1);
    }

    static void flush(MapContext map) {
        Store store = map.store();
        if (store != null && store.writesBehind()) {
            UserCode.refuse(map, "flush");
            new Flushing(map, store).run();
        }
    }

    private void run() {
        Duration timeout = map.member().config().limits().callTimeout();
        // A long flush is no overdue one as long as it gets on.
        for (long before = Long.MAX_VALUE; unfinished.length > 0; before = outstanding) {
            long left = before;
            if (!Safety.await(System.nanoTime() + timeout.toNanos(), () -> ask() < left)) {
                throw new MapStoreException(
                        "The store of map '" + map + "' took none of " + outstanding + " pending change(s) within "
                                + timeout.toMillis() + " ms (grid.limits.call-timeout). They are kept. Unwritten: "
                                + store.describe(waitingFor, KEYS_NAMED));
            }
        }
        if (!failed.isEmpty()) {
            throw new MapStoreException(
                    "The store of map '" + map + "' did not take " + store.describe(failed, KEYS_NAMED)
                            + ". The changes are kept and will be tried again. It said: " + lastFailure);
        }
    }

    private long ask() {
        int[] asked = unfinished;
        List<Result> results = map.calls().callEach(asked, partition -> new Flush(map.id(), upTo[partition]));
        IntStream.Builder still = IntStream.builder();
        outstanding = 0;
        waitingFor.clear();
        for (int i = 0; i < asked.length; i++) {
            Bytes body = results.get(i).value();
            if (body != null) {
                In in = new In(body);
                upTo[asked[i]] = in.readLong();
                outstanding += results.get(i).number();
                List<Bytes> keys = in.readList(In::readBytes);
                if (results.get(i).number() > 0) {
                    still.add(asked[i]);
                    waitingFor.addAll(keys);
                } else if (failed.addAll(keys)) {
                    lastFailure = in.readString();
                }
            }
        }
        unfinished = still.build().toArray();
        return outstanding;
    }

    /** The number is how many writes are outstanding; the keys are some of those, or else the ones that failed. */
    static Result onOwner(Shard shard, Flush flush, long sequence) {
        WriteBehind writer = shard.map.writeBehind();
        if (shard.pending == null || writer == null || shard.pending.size() == 0) {
            return Result.NO;
        }
        boolean begins = flush.upTo() < 0;
        long upTo = begins ? sequence : flush.upTo();
        PendingWrites.Outstanding outstanding = shard.pending.flush(upTo, begins);
        if (begins) {
            writer.tryAgain();
        }
        Out out = new Out().writeLong(upTo).writeList(outstanding.keys(), (key, to) -> to.writeBytes(key));
        return Result.of(
                outstanding.count(), out.writeString(writer.lastFailure()).toBytes());
    }
}
