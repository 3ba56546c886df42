package io.mapgrid.benchmarks.differential;

import static io.mapgrid.benchmarks.differential.Comparisons.eventually;
import static io.mapgrid.benchmarks.differential.Comparisons.same;

import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.core.HazelcastInstanceAware;
import io.mapgrid.Grid;
import io.mapgrid.GridAware;
import java.io.Serializable;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/** Executors and membership events. */
class ClusterDifferentialTests {

    /** Returns the keys of a map that its member owns. */
    static final class OwnedKeys implements Callable<Set<Object>>, Serializable, GridAware, HazelcastInstanceAware {
        private static final long serialVersionUID = 1;

        private final String map;
        private transient Supplier<Set<Object>> keys;

        OwnedKeys(String map) {
            this.map = map;
        }

        @Override
        public void setGrid(Grid grid) {
            keys = () -> grid.getMap(map).localKeySet();
        }

        @Override
        public void setHazelcastInstance(HazelcastInstance hazelcast) {
            keys = () -> hazelcast.getMap(map).localKeySet();
        }

        @Override
        public Set<Object> call() {
            return new HashSet<>(keys.get());
        }
    }

    record Placed(OwnedKeys task, int key)
            implements Callable<Set<Object>>,
                    Serializable,
                    GridAware,
                    HazelcastInstanceAware,
                    io.mapgrid.PartitionAware<Integer>,
                    com.hazelcast.partition.PartitionAware<Integer> {
        @Override
        public Integer getPartitionKey() {
            return key;
        }

        @Override
        public void setGrid(Grid grid) {
            task.setGrid(grid);
        }

        @Override
        public void setHazelcastInstance(HazelcastInstance hazelcast) {
            task.setHazelcastInstance(hazelcast);
        }

        @Override
        public Set<Object> call() {
            return task.call();
        }
    }

    record Answering(String answer) implements Callable<String>, Serializable {
        @Override
        public String call() {
            if ("fail".equals(answer)) {
                throw new IllegalStateException("as asked");
            }
            return answer;
        }
    }

    @TestFactory
    Stream<DynamicTest> executors() {
        return Stream.of(
                same("a result", side -> result(side.executor().call("submitToKeyOwner", new Answering("yes"), 1))),
                same("a null result", side -> result(side.executor().call("submitToKeyOwner", new Answering(null), 1))),
                same("a failure", side -> result(side.executor().call("submitToKeyOwner", new Answering("fail"), 1))),
                same("any member", side -> result(side.executor().call("submit", new Answering("yes")))),
                same("a null key", side -> side.executor().call("submitToKeyOwner", new Answering("yes"), null)),
                same("a null task", side -> side.executor().call("submitToKeyOwner", null, 1)),
                same("a null member", side -> side.executor().call("submitToMember", new Answering("yes"), null)),
                same("the owner of each key", side -> {
                    OwnedKeys task = filled(side);
                    return IntStream.range(0, 10)
                            .allMatch(key -> ((Set<?>) result(side.executor().call("submitToKeyOwner", task, key)))
                                    .contains(key));
                }),
                same("a task that names its partition", side -> {
                    OwnedKeys task = filled(side);
                    return IntStream.range(0, 20)
                            .map(call -> call / 2)
                            .allMatch(key -> ((Set<?>) result(side.executor().call("submit", new Placed(task, key))))
                                    .contains(key));
                }),
                same("all members", side -> {
                    Map<?, ?> futures = (Map<?, ?>) side.executor().call("submitToAllMembers", filled(side));
                    return new Object[] {
                        futures.size(),
                        futures.values().stream()
                                .flatMap(future -> ((Set<?>) result(future)).stream())
                                .toList()
                    };
                }));
    }

    @TestFactory
    Stream<DynamicTest> membership() {
        return Stream.of(same("a member comes and goes", side -> {
            List<String> events = new CopyOnWriteArrayList<>();
            AtomicInteger changes = new AtomicInteger();
            side.addAndRemoveMember(events::add, () -> {
                int expected = changes.incrementAndGet();
                eventually(() -> events.size() >= expected);
            });
            eventually(side::isSettled);
            return events.toArray();
        }));
    }

    private static OwnedKeys filled(Side side) {
        return new OwnedKeys(
                (String) side.mapOf(IntStream.range(0, 10).boxed().toArray()).call("getName"));
    }

    private static Object result(Object future) {
        try {
            return ((Future<?>) future).get();
        } catch (ExecutionException e) {
            return e.getCause().toString();
        } catch (InterruptedException e) {
            throw new AssertionError(e);
        }
    }
}
