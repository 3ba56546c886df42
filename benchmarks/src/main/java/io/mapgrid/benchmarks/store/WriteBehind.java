package io.mapgrid.benchmarks.store;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.benchmarks.harness.ChildJvm;
import io.mapgrid.benchmarks.harness.Options;
import io.mapgrid.benchmarks.harness.Series;
import io.mapgrid.benchmarks.harness.Table;
import io.mapgrid.benchmarks.harness.Worker;
import io.mapgrid.benchmarks.product.Item;
import io.mapgrid.benchmarks.product.MapGridMember;
import io.mapgrid.config.GridConfig;
import java.io.IOException;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Collections;
import java.util.List;

/** How fast pending writes drain into PostgreSQL or MySQL, beside a hand-written loop of the same upserts. */
public final class WriteBehind implements Worker {

    private static final int BATCH = 1000;
    private static final String UPSERT = "insert into items values (?, ?, ?, ?, ?, ?) on conflict (id) do update set"
            + " name = excluded.name, category = excluded.category, price = excluded.price,"
            + " version = excluded.version, active = excluded.active";

    public static String run(Options options) throws IOException {
        return report(ItemTable.ask(WriteBehind.class, options), options);
    }

    public static String runOnMySql(Options options) {
        return System.getenv(ItemTable.MYSQL_URL) == null
                ? "Not run: it needs a MySQL, which `source .ci/mysql` starts.\n"
                : report(ChildJvm.askOnce(WriteBehind.class, options), options);
    }

    private static String report(double[] rates, Options options) {
        Series grid = new Series();
        Series loop = new Series();
        // The first pair is the warm-up.
        for (int i = 2; i < rates.length; i += 2) {
            grid.add(rates[i] / 1000);
            loop.add(rates[i + 1] / 1000);
        }
        return new Table(
                        "Thousands of rows a second, for " + Table.figure(options.integer("entries"))
                                + " rows in batches of " + Table.figure(BATCH) + ".",
                        "MapGrid's flush",
                        "JDBC loop",
                        "MapGrid / loop")
                .row(grid, loop, grid.median() / loop.median())
                .toString();
    }

    @Override
    public double[] answer(Options request) throws SQLException {
        int rows = request.integer("entries");
        double[] rates = new double[2 * (request.integer("rounds") + 1)];
        try (ItemTable table = new ItemTable(request);
                Grid grid = Grid.start(config(table, rows))) {
            GridMap<Long, Item> map = grid.getMap("items");
            for (int version = 0; version < rates.length; version++) {
                long nanos = version % 2 == 0
                        ? drain(map, table, rows, version)
                        : table.isOnMySql() ? multiRowLoop(table, rows, version) : loop(table, rows, version);
                rates[version] = rows * 1e9 / nanos;
                table.requireRows(rows, version);
                table.empty();
            }
        }
        return rates;
    }

    /** The delay and the queue are so large that nothing is written before the flush. */
    private static GridConfig config(ItemTable table, int rows) {
        return MapGridMember.config(List.of(), 0)
                .limits(limits -> limits.pendingWrites(10 * rows))
                .map(
                        "items",
                        map -> map.mapStore(store -> store.implementation(table.store())
                                .writeDelay(Duration.ofHours(1))
                                .writeBatchSize(BATCH)))
                .build();
    }

    private static long drain(GridMap<Long, Item> map, ItemTable table, int rows, int version) {
        for (long id = 0; id < rows; id++) {
            map.set(id, Item.of(id, version));
        }
        table.requireRows(0, version);
        long start = System.nanoTime();
        map.flush();
        return System.nanoTime() - start;
    }

    private static long loop(ItemTable table, int rows, int version) throws SQLException {
        long start = System.nanoTime();
        try (Connection connection = table.dataSource().getConnection();
                PreparedStatement upsert = connection.prepareStatement(UPSERT)) {
            connection.setAutoCommit(false);
            for (int id = 0; id < rows; id++) {
                bind(upsert, 0, Item.of(id, version));
                upsert.addBatch();
                if ((id + 1) % BATCH == 0 || id + 1 == rows) {
                    upsert.executeBatch();
                    connection.commit();
                }
            }
        }
        return System.nanoTime() - start;
    }

    /** MySQL's driver sends a batch row by row, so a loop that is to be fast has all its rows in one statement. */
    private static long multiRowLoop(ItemTable table, int rows, int version) throws SQLException {
        long start = System.nanoTime();
        try (Connection connection = table.dataSource().getConnection()) {
            connection.setAutoCommit(false);
            String full = multiRowUpsert(BATCH);
            for (int from = 0; from < rows; from += BATCH) {
                int count = Math.min(BATCH, rows - from);
                try (PreparedStatement upsert =
                        connection.prepareStatement(count == BATCH ? full : multiRowUpsert(count))) {
                    for (int i = 0; i < count; i++) {
                        bind(upsert, i, Item.of(from + i, version));
                    }
                    upsert.executeUpdate();
                }
                connection.commit();
            }
        }
        return System.nanoTime() - start;
    }

    private static String multiRowUpsert(int rows) {
        return "insert into items values " + String.join(", ", Collections.nCopies(rows, "(?, ?, ?, ?, ?, ?)"))
                + " as new on duplicate key update name = new.name, category = new.category, price = new.price,"
                + " version = new.version, active = new.active";
    }

    private static void bind(PreparedStatement upsert, int row, Item item) throws SQLException {
        int before = 6 * row;
        upsert.setLong(before + 1, item.id());
        upsert.setString(before + 2, item.name());
        upsert.setString(before + 3, item.category());
        upsert.setDouble(before + 4, item.price());
        upsert.setInt(before + 5, item.version());
        upsert.setBoolean(before + 6, item.active());
    }
}
