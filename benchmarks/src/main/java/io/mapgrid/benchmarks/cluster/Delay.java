package io.mapgrid.benchmarks.cluster;

import io.mapgrid.benchmarks.harness.DelayedLoopback;
import io.mapgrid.benchmarks.harness.Options;
import io.mapgrid.benchmarks.harness.Table;
import java.io.IOException;

/** The race on a network that delays every packet between members. */
public final class Delay {

    private Delay() {}

    public static String run(Options options) throws IOException {
        double millis = options.decimal("millis");
        try (DelayedLoopback network = new DelayedLoopback(millis);
                Race race = new Race(network.inside(options))) {
            String tables = race.run().tables();
            double roundTrip = RoundTrip.millis(race.clusterOfMembers());
            if (roundTrip < 2 * millis) {
                throw new IllegalStateException("Packets were not delayed: a round trip took " + roundTrip + " ms");
            }
            return "Each packet between members is held for %s ms. The measured round-trip time between two idle members is %s ms.%n%n%s"
                    .formatted(options.text("millis"), Table.figure(roundTrip), tables);
        }
    }
}
