package io.mapgrid.internal.store;

import io.mapgrid.CallTimeoutException;
import io.mapgrid.GridException;
import io.mapgrid.OutcomeUnknownException;
import io.mapgrid.RefusedWrite;
import io.mapgrid.internal.call.MapCalls;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.KeyNames;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Result;
import io.mapgrid.internal.partition.Safety;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.internal.store.StoreCommand.SettleRefused;
import io.mapgrid.internal.store.StoreCommand.SettleRefused.Action;
import io.mapgrid.internal.store.StoreCommand.SettleRefused.Answer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.UUID;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The caller's side of listing, retrying and discarding the pending writes that a store refuses. */
final class RefusedWrites {

    private static final Logger log = LoggerFactory.getLogger(RefusedWrites.class);
    private static final int MOST_LISTED = 1000;

    private final ShardedMap map;
    private final MapCalls calls;
    private final Node node;
    private final Duration timeout;

    RefusedWrites(ShardedMap map, MapCalls calls, Node node, Duration timeout) {
        this.map = map;
        this.calls = calls;
        this.node = node;
        this.timeout = timeout;
    }

    <K> List<RefusedWrite<K>> list() {
        refuseBesideOldRelease();
        List<Refusal> found = new ArrayList<>();
        for (Result result :
                calls.callEach(calls.allPartitions(), index -> new StoreCommand.ListRefused(map.id(), MOST_LISTED))) {
            for (In in = new In(Objects.requireNonNullElse(result.value(), Bytes.EMPTY)); in.hasMore(); ) {
                found.add(Refusal.read(in));
            }
        }
        return found.stream()
                .sorted(Comparator.comparingLong(Refusal::ageMillis).reversed())
                .limit(MOST_LISTED)
                .<RefusedWrite<K>>map(Listed::new)
                .toList();
    }

    private void refuseBesideOldRelease() {
        if (!node.term().oldRelease().isEmpty()) {
            throw new GridException("The refused writes of map '" + map
                    + "' can be listed, retried and discarded only once no member runs MapGrid 0.1");
        }
    }

    private final class Listed<K> implements RefusedWrite<K> {

        private final Refusal refusal;

        Listed(Refusal refusal) {
            this.refusal = refusal;
        }

        @Override
        public String id() {
            return UUID.nameUUIDFromBytes(refusal.key().toArray()) + "-" + refusal.version();
        }

        @Override
        @SuppressWarnings("unchecked") // The map's types are the user's word.
        public K key() {
            return (K) node.codec().decodeKey(refusal.key());
        }

        @Override
        public String keyText() {
            return KeyNames.of(node.codec(), refusal.key());
        }

        @Override
        public boolean isRemoval() {
            return refusal.removal();
        }

        @Override
        public Duration age() {
            return Duration.ofMillis(refusal.ageMillis());
        }

        @Override
        public String reason() {
            return refusal.reason();
        }

        @Override
        public boolean retry() {
            Answer first = ask(Action.RETRY);
            return (first == Answer.IN_PROGRESS ? await(Action.AWAIT_RETRY) : first) == Answer.NOT_PENDING;
        }

        @Override
        public boolean discard() {
            Answer answer;
            try {
                answer = await(Action.DISCARD);
            } catch (OutcomeUnknownException e) {
                log.warn("The change to key {} of map '{}' may have been discarded", keyText(), map, e);
                throw e;
            }
            if (answer == Answer.DISCARDED) {
                log.warn(
                        "Discarded the change to key {} of map '{}', which its store refused: {}",
                        keyText(),
                        map,
                        reason());
            }
            return answer == Answer.DISCARDED;
        }

        private Answer await(Action action) {
            Answer[] answer = {Answer.IN_PROGRESS};
            if (!Safety.await(System.nanoTime() + timeout.toNanos(), () -> {
                answer[0] = ask(action);
                return answer[0] != Answer.IN_PROGRESS;
            })) {
                throw new CallTimeoutException("The store of map '" + map + "' did not answer for key " + keyText()
                        + " within " + timeout.toMillis() + " ms (grid.limits.call-timeout). The change is kept");
            }
            return answer[0];
        }

        private Answer ask(Action action) {
            refuseBesideOldRelease();
            return Answer.in(calls.call(new SettleRefused(map.id(), refusal.key(), refusal.version(), action)));
        }

        @Override
        public String toString() {
            return "RefusedWrite[" + keyText() + ": " + reason() + "]";
        }
    }
}
