package io.mapgrid.benchmarks.differential;

import static org.awaitility.Awaitility.await;

import io.mapgrid.benchmarks.cluster.Ports;
import java.time.Duration;

/** The two clusters, which all the differential tests of one JVM share. */
final class Products {

    static final Side HAZELCAST = started(new HazelcastSide(Ports.free(3)));
    static final Side MAPGRID = started(new MapGridSide(Ports.free(3)));

    private Products() {}

    private static Side started(Side side) {
        Runtime.getRuntime().addShutdownHook(new Thread(side::close));
        await().pollInSameThread().atMost(Duration.ofMinutes(1)).until(side::isSettled);
        return side;
    }
}
