package io.mapgrid.behaviour;

import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.spi.CallObserver;
import io.mapgrid.spi.GridSpi;
import io.mapgrid.testing.TestCluster;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** The second member owns the key, and only the third has the store. */
class CallObserverTests {

    private final RecordingStore store = new RecordingStore();
    private final TestCluster cluster = TestCluster.of(2, config -> config.partitionCount(7));
    private final List<String> seen = new CopyOnWriteArrayList<>();
    private GridMap<Integer, String> map;
    private int key;

    private class Recording implements CallObserver {

        @Override
        public Object currentContext() {
            return null;
        }

        @Override
        public Span remoteCall(String map, String operation, Object parent) {
            return new Span() {
                @Override
                public Map<String, String> headers() {
                    return Map.of("trace", "from the caller");
                }

                @Override
                public void end(Throwable failure) {
                    seen.add(operation);
                }
            };
        }

        @Override
        public Span storeCall(String map, String operation, Object parent, Map<String, String> headers) {
            return failure -> seen.add(operation + headers);
        }
    }

    @BeforeEach
    void start() {
        cluster.addMember(
                config -> config.map("rows", rows -> rows.mapStore(settings -> settings.implementation(store))));
        cluster.awaitSafe();
        map = cluster.member(0).getMap("rows");
        key = cluster.keyOwnedBy("rows", cluster.member(1));
        assertThat(map.size()).isZero();
        store.rows.put(key, "row");
    }

    @AfterEach
    void close() {
        cluster.close();
    }

    @Test
    void ownerWithoutAnObserverPassesTheTraceOn() {
        GridSpi.of(cluster.member(0)).observeCalls(new Recording());
        GridSpi.of(cluster.member(2)).observeCalls(new Recording());

        assertThat(map.get(key)).isEqualTo("row");

        assertThat(seen).containsSubsequence("load{trace=from the caller}", "get");
    }

    @Test
    void callerWithoutAnObserverSendsNoTrace() {
        GridSpi.of(cluster.member(2)).observeCalls(new Recording());

        assertThat(map.get(key)).isEqualTo("row");

        assertThat(seen).contains("load{}");
    }

    @Test
    void observerOrListenerThatThrowsFailsNoCall() {
        for (Grid member : cluster.members()) {
            GridSpi.of(member).statistics().watchLatencies((name, metric, count, nanos) -> {
                throw new IllegalStateException("in the listener");
            });
            GridSpi.of(member).observeCalls(new Recording() {
                @Override
                public Span remoteCall(String map, String operation, Object parent) {
                    throw new IllegalStateException("at the start");
                }

                @Override
                public Span storeCall(String map, String operation, Object parent, Map<String, String> headers) {
                    return failure -> {
                        throw new IllegalStateException("at the end");
                    };
                }
            });
        }

        assertThat(map.put(key, "new")).isEqualTo("row");

        assertThat(store.rows).containsEntry(key, "new");
    }
}
