package io.mapgrid.jdbc;

import io.mapgrid.Grid;
import io.mapgrid.config.GridConfig;
import java.io.IOException;
import java.time.Duration;
import java.util.List;

/** A member in a JVM of its own, for {@link CrashIT}. It ends when its input does, so it cannot outlive the test. */
final class MemberProcess {

    record Order(long id, long revision, String note) {}

    private MemberProcess() {}

    /** The arguments are the database's URL, this member's port and all members' addresses. */
    public static void main(String[] arguments) throws IOException {
        List<String> members = List.of(arguments[2].split(","));
        Grid.start(config(arguments[0], Integer.parseInt(arguments[1]), members, true));
        System.in.readAllBytes();
        Runtime.getRuntime().halt(0);
    }

    static GridConfig config(String url, int port, List<String> members, boolean holdsData) {
        var store = JdbcMapStore.builder()
                .url(url)
                .poolSize(4)
                .table("orders")
                .type(Order.class)
                .build();
        return GridConfig.builder()
                .cluster(cluster -> cluster.name("crash-" + members.hashCode())
                        .bindAddress("127.0.0.1")
                        .port(port)
                        .portCount(1)
                        .members(members)
                        .holdsData(holdsData))
                .serialization(types -> types.allowedPackages(List.of(Order.class.getPackageName())))
                .map(
                        "orders",
                        map -> map.mapStore(settings -> settings.implementation(store)
                                .writeDelay(Duration.ofMillis(300))
                                .writeBatchSize(200)))
                .build();
    }
}
