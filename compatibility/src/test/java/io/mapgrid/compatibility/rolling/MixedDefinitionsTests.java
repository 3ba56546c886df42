package io.mapgrid.compatibility.rolling;

import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.CallTimeoutException;
import io.mapgrid.ClusterJoinException;
import io.mapgrid.GridConfigurationException;
import io.mapgrid.GridException;
import io.mapgrid.OutcomeUnknownException;
import io.mapgrid.compatibility.Build;
import io.mapgrid.config.MapConfig;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import javax.sql.DataSource;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * Members of the two builds meet, and this build's declare a map differently. The newcomer, or its calls, may be refused
 * clearly. No acknowledged write may be lost or skip the store, and the members that were there stay healthy.
 */
class MixedDefinitionsTests {

    private static final String ORDERS = "orders";
    private static final String ADDED = "added";
    private static final int WRITES = 60;
    private static final int NEWCOMER = 2;

    /** How this build's definitions differ from the release's. */
    enum Change {
        NONE(ORDERS, database -> map -> {}),
        ADD_WRITE_THROUGH_MAP(ADDED, database -> Stores.table(database, ADDED, Duration.ZERO)),
        ADD_WRITE_BEHIND_MAP(ADDED, database -> Stores.table(database, ADDED, Duration.ofHours(1))),
        /** The release's members use this map too, without a store. */
        ADD_STORE(ADDED, database -> Stores.table(database, ADDED, Duration.ZERO)),
        WRITE_DELAY(ORDERS, database -> Stores.table(database, ORDERS, Duration.ZERO)),
        RESET_EXPIRY(ORDERS, database -> map -> map.resetExpiryOnUpdate(true)),
        BACKUPS(ORDERS, database -> map -> map.backupCount(2)),
        PROTECTION(ORDERS, database -> map -> map.splitBrain(rule -> rule.minimumClusterSize(2)));

        private final String map;

        @SuppressWarnings("ImmutableEnumChecker") // The functions have no state.
        private final Function<DataSource, Consumer<MapConfig.Builder>> settings;

        Change(String map, Function<DataSource, Consumer<MapConfig.Builder>> settings) {
            this.map = map;
            this.settings = settings;
        }

        Task.Definitions definitions(Build build) {
            return (config, database) -> {
                Consumer<MapConfig.Builder> orders = Stores.table(database, ORDERS, Duration.ofHours(1));
                config.map(ORDERS, orders);
                if (build == Build.CURRENT) {
                    config.map(map, settings.apply(database));
                }
            };
        }
    }

    private static Database database;

    private final MapWriter orders = new MapWriter(ORDERS);
    private final MapWriter added = new MapWriter(ADDED);

    @BeforeAll
    static void startDatabase() throws IOException {
        database = new Database();
    }

    @AfterAll
    static void stopDatabase() throws IOException {
        database.close();
    }

    @ParameterizedTest
    @EnumSource(Change.class)
    void thisBuildJoinsTheRelease(Change change) throws IOException {
        meet(change, Build.RELEASE, Build.CURRENT);
    }

    @ParameterizedTest
    @EnumSource(value = Change.class, names = "NONE", mode = EnumSource.Mode.EXCLUDE)
    void theReleaseJoinsThisBuild(Change change) throws IOException {
        meet(change, Build.CURRENT, Build.RELEASE);
    }

    private void meet(Change change, Build resident, Build joining) throws IOException {
        database.createTable(ORDERS);
        database.createTable(ADDED);
        String name = (joining + "-joins-" + change).toLowerCase(Locale.ROOT);
        try (ProcessCluster cluster = new ProcessCluster(name, database)) {
            MemberProcess first = cluster.start(0, resident, change.definitions(resident));
            if (change == Change.PROTECTION) {
                cluster.start(1, resident, change.definitions(resident));
                cluster.awaitSafe();
            }
            if (change == Change.ADD_STORE) {
                first.run(grid -> grid.getMap(ADDED).delete(-1));
            }
            List<MapWriter> residentMaps = maps(change, resident);
            residentMaps.forEach(writer -> write(writer, first));

            String outcome;
            if (joins(cluster, change, joining)) {
                cluster.awaitSafe();
                int refused = 0;
                for (MemberProcess member : cluster.members()) {
                    boolean isResident = !member.equals(cluster.member(NEWCOMER));
                    Build user = change == Change.ADD_STORE ? Build.CURRENT : isResident ? resident : joining;
                    for (MapWriter writer : maps(change, user)) {
                        refused += writeUnlessRefused(writer, member, change, isResident && resident == Build.RELEASE);
                    }
                }
                cluster.stop(NEWCOMER);
                outcome = "admitted, with " + refused + " calls refused";
            } else {
                outcome = "refused at start";
            }

            // The cluster is as before: it serves, and takes another member like the first.
            cluster.awaitSafe();
            residentMaps.forEach(writer -> write(writer, first));
            MemberProcess second = cluster.start(NEWCOMER, resident, change.definitions(resident));
            cluster.awaitSafe();
            residentMaps.forEach(writer -> write(writer, second));
            orders.verifyEntries(second);

            cluster.members().forEach(MemberProcess::stop);
            orders.verifyTable(database);
            added.verifyTable(database);
            System.out.println(name + ": " + outcome);
        }
    }

    private List<MapWriter> maps(Change change, Build build) {
        return build == Build.CURRENT && change.map.equals(ADDED) ? List.of(orders, added) : List.of(orders);
    }

    private static boolean joins(ProcessCluster cluster, Change change, Build build) throws IOException {
        try {
            cluster.start(NEWCOMER, build, change.definitions(build));
            return true;
        } catch (MemberFailure e) {
            if (change == Change.NONE
                    || !(e.is(GridConfigurationException.class) || e.is(ClusterJoinException.class))) {
                throw e;
            }
            // The release words its own refusals.
            if (build == Build.CURRENT) {
                assertThat(e.reason()).contains(change.map);
            }
            return false;
        }
    }

    private static void write(MapWriter writer, MemberProcess member) {
        IntStream.range(0, WRITES).forEach(i -> writer.write(member));
    }

    /** Returns how many calls were refused. A refusal names the changed map, and is not a timeout in disguise. */
    private static int writeUnlessRefused(MapWriter writer, MemberProcess member, Change change, boolean mustServe) {
        int refused = 0;
        for (int i = 0; i < WRITES; i++) {
            try {
                writer.write(member);
            } catch (MemberFailure e) {
                if (mustServe
                        || change == Change.NONE
                        || !writer.map().equals(change.map)
                        || !e.is(GridException.class)
                        || e.is(OutcomeUnknownException.class)
                        || e.is(CallTimeoutException.class)
                        || !e.reason().contains(change.map)) {
                    throw e;
                }
                refused++;
            }
        }
        return refused;
    }
}
