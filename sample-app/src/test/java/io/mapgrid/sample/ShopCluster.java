package io.mapgrid.sample;

import io.mapgrid.testing.Ports;
import java.io.IOException;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.jdbc.datasource.SingleConnectionDataSource;

/** Instances of the shop as real processes on loopback, and their database, which lives in this one. */
final class ShopCluster implements AutoCloseable {

    private final int databasePort = Ports.free();
    private final SharedDatabase database = new SharedDatabase(databasePort);
    private final List<ShopInstance> instances = new ArrayList<>();

    private ShopCluster() throws SQLException {}

    /** Starts the instances at once, each with the options, and returns when they are one safe cluster. */
    static ShopCluster of(int size, String... options) throws IOException, SQLException {
        ShopCluster cluster = new ShopCluster();
        try {
            cluster.start(size, List.of(options));
            return cluster;
        } catch (IOException | RuntimeException e) {
            cluster.close();
            throw e;
        }
    }

    private void start(int size, List<String> options) throws IOException {
        List<Integer> ports = Stream.generate(Ports::free).limit(size).toList();
        String members = ports.stream().map(port -> "127.0.0.1:" + port).collect(Collectors.joining(","));
        for (int port : ports) {
            List<String> all = new ArrayList<>(options);
            all.add("--spring.profiles.active=cluster");
            all.add("--shop.database-port=" + databasePort);
            all.add("--grid.cluster.members=" + members);
            all.add("--grid.cluster.port=" + port);
            all.add("--grid.cluster.port-count=1");
            instances.add(new ShopInstance(all));
        }
        instances.forEach(instance -> instance.awaitMembers(size));
    }

    ShopInstance instance(int index) {
        return instances.get(index);
    }

    JdbcClient database() {
        return JdbcClient.create(new SingleConnectionDataSource(database.connection(), true));
    }

    @Override
    public void close() throws SQLException {
        instances.forEach(ShopInstance::close);
        database.close();
    }
}
