package io.mapgrid.jdbc;

import static io.mapgrid.jdbc.WritingMember.BASKETS;
import static io.mapgrid.jdbc.WritingMember.ORDERS;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.jdbc.MemberProcess.Order;
import io.mapgrid.jdbc.WriteHistory.Outcome;
import io.mapgrid.testing.CommandedJvm;
import io.mapgrid.testing.Jvms;
import io.mapgrid.testing.Ports;
import io.zonky.test.db.postgres.embedded.EmbeddedPostgres;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.CleanupMode;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.jdbc.core.DataClassRowMapper;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DriverManagerDataSource;

/**
 * Three members with directories write to a write-behind map and a persistent map, and all are killed with SIGKILL, again and
 * again. After each restart, PostgreSQL's table and both maps must hold exactly the acknowledged writes.
 *
 * <p>{@code -Dkills.count=50} and {@code -Dkills.seed=7} choose the run. With {@code -Dkills.without-directories} the test
 * must fail. A failed run leaves its directories and logs in the temporary folder that it names.
 */
@DisabledOnOs(value = OS.WINDOWS, disabledReason = "Crashes PostgreSQL with a signal")
@Tag("slow")
class ClusterKillIT {

    private enum Kill {
        AT_ONCE,
        MILLISECONDS_APART,
        WHILE_A_MEMBER_JOINS
    }

    private static final int KILLS = Integer.getInteger("kills.count", 3);
    private static final long SEED = Long.getLong("kills.seed", 1);

    private final Random random = new Random(SEED);
    private final int databasePort = Ports.free();
    private final String url = Postgres.url(databasePort);
    private final JdbcTemplate sql = new JdbcTemplate(new DriverManagerDataSource(url));

    private final CommandedJvm[] members = new CommandedJvm[3];
    private final int[] ports = new int[3];
    private final List<Path> unreadNotes = new ArrayList<>();
    private final WriteHistory orders = new WriteHistory();
    private final WriteHistory baskets = new WriteHistory();
    private final Map<String, Integer> events = new TreeMap<>();
    private EmbeddedPostgres database;
    private int starts;
    private int onlyOnDisk;

    @TempDir
    Path databaseFiles;

    @TempDir(cleanup = CleanupMode.ON_SUCCESS)
    Path folder;

    @Test
    void everyAcknowledgedWriteOutlastsTheDeathOfAllMembers() throws Exception {
        startDatabase();
        sql.execute("CREATE TABLE orders (id bigint PRIMARY KEY, revision bigint NOT NULL, note text)");
        startAll();
        awaitRecovery();

        List<Kill> kinds = Arrays.asList(Kill.values());
        Kill withDatabaseDown = null;
        for (int i = 0; i < KILLS; i++) {
            // Each three kills have one of each kind, and one with the database down.
            if (i % kinds.size() == 0) {
                Collections.shuffle(kinds, random);
                // No member can start without the database, since its JDBC store checks the table.
                withDatabaseDown = random.nextBoolean() ? Kill.AT_ONCE : Kill.MILLISECONDS_APART;
            }
            Kill kind = kinds.get(i % kinds.size());
            killUnderLoad(kind, kind == withDatabaseDown);
            restart();
            check("after kill %d (%s) of seed %d, in %s".formatted(i + 1, kind, SEED, folder));
        }

        System.out.printf(
                "Kills: %d of seed %d: %s. Orders: %s; %d changes were in no table at a kill. Baskets: %s.%n",
                KILLS, SEED, events, orders, onlyOnDisk, baskets);
        assertThat(orders.count(Outcome.ACKNOWLEDGED)).isGreaterThan(KILLS * 20);
        assertThat(baskets.count(Outcome.ACKNOWLEDGED)).isGreaterThan(KILLS * 20);
        assertThat(onlyOnDisk)
                .as("changes that only a directory could bring back")
                .isPositive();
    }

    private void killUnderLoad(Kill kind, boolean databaseDown) throws Exception {
        for (int index : anyOrder()) {
            startWriting(index);
            members[index].answer();
        }
        awaitWrites(anyOrder());
        if (databaseDown) {
            crashDatabase();
            awaitWrites(anyOrder());
            count("with the database down");
        }
        if (kind == Kill.WHILE_A_MEMBER_JOINS) {
            replaceOneMember();
        }
        Thread.sleep(random.nextInt(400));
        killAll(kind == Kill.MILLISECONDS_APART ? 200 : 0);
        count(kind.name());
    }

    /** Returns when the others have just seen the new process, and partitions begin to move to it. */
    private void replaceOneMember() throws Exception {
        List<Integer> order = anyOrder();
        int replaced = order.get(0);
        CommandedJvm survivor = members[order.get(1)];
        members[replaced].close();
        survivor.ask("await-members 2");
        awaitWrites(order.subList(1, 3));
        ports[replaced] = Ports.free();
        start(replaced);
        startWriting(replaced);
        survivor.ask("await-members 3");
    }

    private void killAll(int longestPauseMillis) throws InterruptedException {
        for (int index : anyOrder()) {
            assertThat(members[index].isAlive())
                    .as("the member of %s is alive", members[index].log())
                    .isTrue();
            members[index].kill();
            if (longestPauseMillis > 0) {
                Thread.sleep(1 + random.nextInt(random.nextBoolean() ? 10 : longestPauseMillis));
            }
        }
        Stream.of(members).forEach(CommandedJvm::close);
    }

    private void restart() throws Exception {
        readNotes();
        startDatabase();
        onlyOnDisk += orders.differences(table()).size();
        startAll();
        if (random.nextInt(8) == 0) {
            members[random.nextInt(3)].ask("await-members 3");
            Thread.sleep(random.nextInt(100));
            killAll(0);
            count("killed again during the restart");
            startAll();
        }
        awaitRecovery();
    }

    private void check(String when) throws Exception {
        CommandedJvm member = members[random.nextInt(3)];
        member.ask("flush");
        Map<Long, Long> table = table();
        assertThat(orders.differences(table)).as("the table " + when).isEmpty();
        Set<Long> written = orders.unchecked();
        orders.settle(table);
        String keys = written.stream().map(String::valueOf).collect(joining(" "));
        assertThat(orders.differences(written, revisions(member.ask("orders " + keys))))
                .as("the write-behind map " + when)
                .isEmpty();

        Map<Long, Long> entries = revisions(member.ask("baskets"));
        assertThat(baskets.differences(entries))
                .as("the persistent map " + when)
                .isEmpty();
        baskets.settle(entries);
    }

    private static Map<Long, Long> revisions(String answer) {
        return Stream.of(answer.split(" ", -1))
                .filter(pair -> !pair.isEmpty())
                .map(pair -> pair.split("=", -1))
                .collect(toMap(pair -> Long.valueOf(pair[0]), pair -> Long.valueOf(pair[1])));
    }

    private Map<Long, Long> table() {
        return sql.query("SELECT * FROM orders", new DataClassRowMapper<>(Order.class)).stream()
                .collect(toMap(Order::id, row -> WritingMember.revision(ORDERS, row.id(), row)));
    }

    private void startAll() throws Exception {
        Arrays.setAll(ports, index -> Ports.free());
        for (int index : anyOrder()) {
            start(index);
            Thread.sleep(random.nextInt(400));
        }
    }

    private void start(int index) throws IOException {
        List<String> command = Jvms.command(WritingMember.class, "-Dlog=INFO");
        command.addAll(List.of(
                String.valueOf(index),
                url,
                String.valueOf(ports[index]),
                Arrays.stream(ports).mapToObj(port -> "127.0.0.1:" + port).collect(joining(","))));
        if (System.getProperty("kills.without-directories") == null) {
            command.add(folder.resolve("member-" + index).toString());
        }
        members[index] =
                new CommandedJvm(command, folder.resolve("start-%03d-member-%d.log".formatted(++starts, index)));
    }

    private void awaitRecovery() throws Exception {
        for (CommandedJvm member : members) {
            member.ask("await-recovery");
        }
    }

    private void startWriting(int index) throws IOException {
        Path notes = Files.createTempDirectory(folder, "notes-");
        unreadNotes.add(notes);
        members[index].tell("write " + starts + " " + random.nextLong() + " " + notes);
    }

    private void awaitWrites(List<Integer> indexes) throws Exception {
        for (int index : indexes) {
            members[index].tell("await-writes 100");
        }
        for (int index : indexes) {
            members[index].answer();
        }
    }

    private void readNotes() throws IOException {
        for (Path notes : unreadNotes) {
            try (Stream<Path> files = Files.list(notes)) {
                for (Path file : files.toList()) {
                    (file.getFileName().toString().startsWith(BASKETS) ? baskets : orders).read(file);
                }
            }
        }
        unreadNotes.clear();
    }

    private List<Integer> anyOrder() {
        List<Integer> order = Arrays.asList(0, 1, 2);
        Collections.shuffle(order, random);
        return order;
    }

    private void count(String event) {
        events.merge(event, 1, Integer::sum);
    }

    private void startDatabase() throws IOException {
        if (database == null) {
            database = Postgres.builder()
                    .setDataDirectory(databaseFiles)
                    .setCleanDataDirectory(false)
                    .setPort(databasePort)
                    .start();
        }
    }

    private void crashDatabase() throws Exception {
        Postgres.crash(database, databaseFiles);
        database = null;
    }

    @AfterEach
    void stopEverything() throws IOException {
        Stream.of(members).filter(Objects::nonNull).forEach(CommandedJvm::close);
        if (database != null) {
            database.close();
        }
    }
}
