package io.mapgrid.benchmarks.cluster;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.benchmarks.harness.Options;
import io.mapgrid.benchmarks.harness.Worker;
import io.mapgrid.benchmarks.product.MapGridMember;
import io.mapgrid.config.GridConfig;
import io.mapgrid.internal.cluster.Clock;
import io.mapgrid.internal.cluster.Transport;
import io.mapgrid.internal.cluster.Transports;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.map.GridMember;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.LongConsumer;
import java.util.stream.Collectors;
import java.util.stream.LongStream;

/** Counts what the members of a cluster in one JVM hand to their transports. */
public final class MessageCounts implements Worker {

    private final LongAdder sent = new LongAdder();

    @Override
    public double[] answer(Options request) throws InterruptedException {
        int size = request.integer("size");
        int calls = request.integer("calls");
        List<Integer> ports = Ports.free(size);
        List<Grid> members = new ArrayList<>();
        for (int i = 0; i < size; i++) {
            GridConfig config = MapGridMember.config(ports, i).build();
            members.add(GridMember.start(config, new Counting(Transports.create(config)), Clock.system()));
        }
        GridMap<Long, Long> map = members.get(0).getMap("counted");
        for (Grid member : members) {
            if (!member.awaitSafe(Duration.ofMinutes(2)) || member.members().size() != size) {
                throw new IllegalStateException("The cluster did not form: " + member.members());
            }
        }
        LongStream.range(0, calls + Load.BATCH).forEach(key -> map.set(key, key));

        Thread.sleep(1000);
        sent.reset();
        long start = System.nanoTime();
        Thread.sleep(2000);
        double idle = sent.sum() / (double) (System.nanoTime() - start);

        double perGet = perCall(calls, idle, key -> require(Long.valueOf(key).equals(map.get(key))));
        double perGetAll = perCall(calls / 10, idle, first -> {
            Set<Long> keys = LongStream.range(first, first + Load.BATCH).boxed().collect(Collectors.toSet());
            require(map.getAll(keys).keySet().equals(keys));
        });
        double perSet = perCall(calls, idle, key -> map.set(key, -key));
        return new double[] {perGet, perSet, perGetAll, idle * 1e9 / size};
    }

    private double perCall(int calls, double idlePerNano, LongConsumer call) {
        sent.reset();
        long start = System.nanoTime();
        LongStream.range(0, calls).forEach(call);
        return (sent.sum() - idlePerNano * (System.nanoTime() - start)) / calls;
    }

    private static void require(boolean right) {
        if (!right) {
            throw new IllegalStateException("A read returned the wrong values");
        }
    }

    private final class Counting implements Transport {
        private final Transport network;

        Counting(Transport network) {
            this.network = network;
        }

        @Override
        public void send(UUID member, Bytes message) {
            sent.increment();
            network.send(member, message);
        }

        @Override
        public UUID self() {
            return network.self();
        }

        @Override
        public String address() {
            return network.address();
        }

        @Override
        public void connect(Receiver receiver) {
            network.connect(receiver);
        }

        @Override
        public long backlog(UUID member) {
            return network.backlog(member);
        }

        @Override
        public void close() {
            network.close();
        }
    }
}
