package io.mapgrid.jdbc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.MapStoreException;
import io.mapgrid.jdbc.MemberProcess.Order;
import io.zonky.test.db.postgres.embedded.EmbeddedPostgres;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.jdbc.core.DataClassRowMapper;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DriverManagerDataSource;

/**
 * Write-behind through real failures. The data is in other JVMs, which are killed; this one is a member without data
 * that writes all the while and remembers what was acknowledged. No write may fail.
 */
@DisabledOnOs(value = OS.WINDOWS, disabledReason = "Crashes PostgreSQL with a signal")
class CrashIT {

    private static final Duration PATIENCE = Duration.ofMinutes(3);
    private static final int WRITERS = 4;

    private final List<Integer> ports = freePorts(6);
    private final int databasePort = ports.get(5);
    private final String url = Postgres.url(databasePort);
    private final List<String> addresses =
            ports.subList(0, 5).stream().map(port -> "127.0.0.1:" + port).toList();
    private final JdbcTemplate sql = new JdbcTemplate(new DriverManagerDataSource(url));

    private final List<Process> members = new ArrayList<>();
    private final ExecutorService threads = Executors.newFixedThreadPool(WRITERS);
    private final List<Future<?>> writers = new ArrayList<>();
    private final Map<Long, Order> acknowledged = new ConcurrentHashMap<>();
    private final AtomicLong writes = new AtomicLong();

    /** Keeps the writers from filling the queue while the test waits for something slow. */
    private final Semaphore allowance = new Semaphore(0);

    private volatile boolean writing = true;
    private EmbeddedPostgres database;

    @TempDir
    Path data;

    @Test
    void theTableEndsWithExactlyTheAcknowledgedWrites() throws Exception {
        startDatabase();
        sql.execute("CREATE TABLE orders (id bigint PRIMARY KEY, revision bigint NOT NULL, note text)");
        for (int i = 0; i < 3; i++) {
            startMember();
        }
        try (Grid grid = Grid.start(MemberProcess.config(url, ports.get(4), addresses, false))) {
            awaitSafe(grid, 4);
            GridMap<Long, Order> orders = grid.getMap("orders");
            for (int i = 0; i < WRITERS; i++) {
                int writer = i;
                writers.add(threads.submit(() -> write(orders, writer)));
            }

            amidWrites(() -> await().atMost(PATIENCE).until(() -> !table().isEmpty()));
            amidWrites(() -> kill(0));
            amidWrites(this::startMember);
            amidWrites(() -> awaitSafe(grid, 4));
            amidWrites(this::crashDatabase);
            // From here on, acknowledged writes are in memory only.
            amidWrites(() -> kill(1));
            awaitSafe(grid, 3);
            amidWrites(this::startDatabase);
            amidWrites(() -> kill(2));

            writing = false;
            for (Future<?> writer : writers) {
                writer.get(PATIENCE.toSeconds(), TimeUnit.SECONDS);
            }
            // A pool may still hold connections to the server that crashed.
            await().atMost(PATIENCE).ignoreException(MapStoreException.class).untilAsserted(orders::flush);

            Set<Order> table = table();
            assertThat(acknowledged).hasSizeGreaterThan(4000);
            assertThat(acknowledged.values().stream().filter(order -> !table.contains(order)))
                    .as("acknowledged, and not in the table")
                    .isEmpty();
            table.removeAll(Set.copyOf(acknowledged.values()));
            assertThat(table)
                    .as("in the table, and since deleted or never written")
                    .isEmpty();
        }
    }

    /** Most keys are written once, so that no later write can cover up a lost one. Each writer has keys of its own. */
    private Void write(GridMap<Long, Order> orders, int writer) throws InterruptedException {
        Random random = new Random(writer);
        long count = 0;
        while (writing) {
            if (allowance.tryAcquire(10, TimeUnit.MILLISECONDS)) {
                int choice = random.nextInt(10);
                long index = choice < 6 ? count++ : Math.max(0, count - 1 - random.nextInt(100));
                long key = index * WRITERS + writer;
                if (choice == 9) {
                    orders.delete(key);
                    acknowledged.remove(key);
                } else {
                    Order order = new Order(key, random.nextLong(), "by " + writer);
                    orders.set(key, order);
                    acknowledged.put(key, order);
                }
                writes.incrementAndGet();
            }
        }
        return null;
    }

    private interface Event {
        void happen() throws Exception;
    }

    /** Lets the event happen while writes are under way, and returns when more have been acknowledged after it. */
    private void amidWrites(Event event) throws Exception {
        awaitWrites(500);
        event.happen();
        awaitWrites(500);
    }

    private void awaitWrites(int count) {
        long target = writes.get() + count;
        allowance.drainPermits();
        allowance.release(count + 2000);
        await().atMost(PATIENCE).pollInterval(Duration.ofMillis(2)).until(() -> {
            for (Future<?> writer : writers) {
                if (writer.isDone()) {
                    writer.get();
                }
            }
            return writes.get() >= target;
        });
    }

    private static void awaitSafe(Grid grid, int size) {
        await().atMost(PATIENCE).until(() -> grid.members().size() == size);
        assertThat(grid.awaitSafe(PATIENCE)).isTrue();
    }

    private Set<Order> table() {
        return new HashSet<>(sql.query("SELECT * FROM orders", new DataClassRowMapper<>(Order.class)));
    }

    private void startMember() throws IOException {
        int index = members.size();
        members.add(new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-XX:TieredStopAtLevel=1",
                        "-XX:+UseSerialGC",
                        "-Xmx256m",
                        "-cp",
                        System.getProperty("java.class.path"),
                        MemberProcess.class.getName(),
                        url,
                        ports.get(index).toString(),
                        String.join(",", addresses))
                .redirectErrorStream(true)
                .redirectOutput(
                        Path.of("target", "crash-member-" + index + ".log").toFile())
                .start());
    }

    /** With SIGKILL. */
    private void kill(int index) throws InterruptedException {
        assertThat(members.get(index).isAlive()).isTrue();
        members.get(index).destroyForcibly().waitFor();
    }

    private void startDatabase() throws IOException {
        database = Postgres.builder()
                .setDataDirectory(data)
                .setCleanDataDirectory(false)
                .setPort(databasePort)
                .start();
    }

    private void crashDatabase() throws Exception {
        Postgres.crash(database, data);
    }

    @AfterEach
    void stopEverything() throws Exception {
        writing = false;
        threads.shutdownNow();
        for (Process member : members) {
            member.destroyForcibly().waitFor();
        }
        if (database != null) {
            database.close();
        }
    }

    /** Below the range from which the system picks the ports of outgoing connections, since these are bound late. */
    private static List<Integer> freePorts(int count) {
        return new Random()
                .ints(10_000, 20_000)
                .distinct()
                .filter(CrashIT::isFree)
                .limit(count)
                .boxed()
                .toList();
    }

    private static boolean isFree(int port) {
        try (ServerSocket socket = new ServerSocket(port, 1, InetAddress.getLoopbackAddress())) {
            return socket.isBound();
        } catch (IOException taken) {
            return false;
        }
    }
}
