package io.mapgrid.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.mapgrid.Grid;
import io.mapgrid.LocalMapStats;
import io.mapgrid.config.GridConfig;
import io.mapgrid.internal.partition.Safety;
import io.mapgrid.store.MapStore;
import io.mapgrid.testing.SimulatedDisk;
import io.mapgrid.testing.TestCluster;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.ToLongFunction;

/**
 * One seed's run: clients on every member while a random schedule of faults plays out, then the history is checked. The
 * seed fixes the schedule and the clients' choices, but not how the threads interleave.
 *
 * <p>The schedule stays within the promises: no more members crash than there are backups before the cluster is safe
 * again. Unprotected maps are checked only for seeds whose schedule keeps the cluster in one piece.
 *
 * <p>Members run two {@link AppVersion}s. Whatever replaces a member is of the version that is being rolled out, and a
 * deploy turns that around.
 *
 * <p>In two seeds of three the members have {@link Disks}. Then all of them also die together, at least once.
 */
final class Campaign {

    record Verdict(long seed, List<String> schedule, int callsDone, List<String> violations) {
        @Override
        public String toString() {
            return "seed " + seed + " (-Dcampaign.first=" + seed + " -Dcampaign.seeds=1)\n  "
                    + String.join("\n  ", schedule) + "\n"
                    + String.join("\n", violations.subList(0, Math.min(5, violations.size())));
        }
    }

    private static final int FAULTS = 7;

    private static final long LEASE_MILLIS = 300;

    /** Values that make each protected partition several chunks long, so that faults also strike half-way through a fill. */
    private static final int BALLAST = 40;

    private static final int BALLAST_BYTES = 40_000;

    private final long seed;
    private final Random random;
    private final boolean splits;
    private final List<AppVersion> versions;
    private final Map<Grid, AppVersion> versionOf = new ConcurrentHashMap<>();
    private final OrderBook orders;

    /** Null if the members have none. */
    private final Disks disks;

    private final List<String> schedule = new ArrayList<>();
    private final Queue<Operation> history = new ConcurrentLinkedQueue<>();
    private final Map<String, MapStore<Integer, Long>> stores = new ConcurrentHashMap<>();
    private final List<CompletableFuture<Void>> clients = new ArrayList<>();
    private final Set<Grid> crashed = ConcurrentHashMap.newKeySet();
    private volatile boolean running = true;
    private volatile boolean storeDown;
    private volatile CompletableFuture<Void> storeAnswers = CompletableFuture.completedFuture(null);
    private TestCluster cluster;
    private AppVersion rollingOut;
    private int ordersStored;

    Campaign(long seed) {
        this.seed = seed;
        this.random = new Random(seed * 0x9E3779B97F4A7C15L);
        this.splits = seed % 4 != 0;
        this.versions = List.of(
                new AppVersion(false, 1 + random.nextInt(2), false),
                new AppVersion(true, 1 + random.nextInt(2), random.nextBoolean()));
        this.rollingOut = versions.get(0);
        this.orders = new OrderBook(seed);
        this.disks = seed % 3 == 0 ? null : new Disks(random);
        orders.beforeWrite(this::awaitStore);
    }

    Verdict run() {
        List<String> violations = new ArrayList<>();
        List<String> checked = splits ? Workload.PROTECTED : Workload.ALL;
        versions.forEach(version -> schedule.add(
                version + ": " + version.backups() + " backup(s)" + (version.protectsAll() ? ", all protected" : "")));
        schedule.add(disks == null ? "in memory" : disks.toString());
        try (TestCluster started = TestCluster.of(0, this::configure)) {
            cluster = started;
            while (cluster.members().size() < 5) {
                addMember(rollingOut, config -> {});
            }
            addBallast();
            cluster.members().forEach(this::startClients);
            int allDieAt = disks == null ? -1 : random.nextInt(FAULTS);
            for (int i = 0; i < FAULTS; i++) {
                pause(10, 120);
                if (i == 0 || random.nextInt(3) == 0) {
                    deploy();
                }
                if (i == allDieAt) {
                    killAll();
                } else {
                    nextFault();
                }
                while (cluster.members().size() < 5) {
                    join();
                }
            }
            hearFromTheDead();
            cluster.awaitSafe();
            running = false;
            clients.forEach(CompletableFuture::join);
            readEverything(checked);
        } catch (RuntimeException | AssertionError e) {
            StringWriter trace = new StringWriter();
            e.printStackTrace(new PrintWriter(trace));
            violations.add(trace.toString());
        } finally {
            running = false;
        }
        List<Operation> calls = Workload.latest(history).stream()
                .filter(call -> checked.contains(call.map()))
                .toList();
        violations.addAll(HistoryChecker.violations(calls));
        return new Verdict(
                seed,
                schedule,
                ordersStored + (int) calls.stream().filter(Operation::isDone).count(),
                violations);
    }

    private void addBallast() {
        Grid writer = addPatientMember(rollingOut);
        for (int key = 0; key < BALLAST; key++) {
            writer.getMap("ballast").set(key, new byte[BALLAST_BYTES]);
        }
        stop(writer);
        cluster.awaitSafe();
    }

    /** The clients' time limit is short, and a busy machine may need longer for calls that must succeed. */
    private Grid addPatientMember(AppVersion version) {
        Grid member = addMember(version, config -> config.limits(limits -> limits.callTimeout(Duration.ofSeconds(60))));
        cluster.awaitSafe();
        return member;
    }

    private void readEverything(List<String> checked) {
        addPatientMember(otherVersion());
        Grid reader = addPatientMember(rollingOut);
        ordersStored = orders.assertStored(reader);
        Workload.readEverything(reader, checked, this::store, history::add);
        Workload.readLedger(reader, "ledger", history);
        assertThat(reader.<Integer, byte[]>getMap("ballast").values())
                .hasSize(BALLAST)
                .allMatch(value -> value.length == BALLAST_BYTES);
        if (!splits) {
            cluster.members().forEach(member -> Workload.readLedger(member, "open-ledger", history));
        }
        await().atMost(Duration.ofSeconds(30))
                .untilAsserted(() -> assertThat(inTheLedger(LocalMapStats::getBackupEntryCount))
                        .as("the ledger's entries in backups, which no read has looked at")
                        .isEqualTo(rollingOut.backups() * inTheLedger(LocalMapStats::getOwnedEntryCount)));
    }

    private long inTheLedger(ToLongFunction<LocalMapStats> count) {
        return cluster.members().stream()
                .map(member -> member.getMap("ledger").getLocalMapStats())
                .mapToLong(count)
                .sum();
    }

    private void configure(GridConfig.Builder config) {
        config.partitionCount(11)
                .cluster(member -> member.lease(Duration.ofMillis(LEASE_MILLIS)))
                .limits(limits -> limits.callTimeout(Duration.ofMillis(1500)));
    }

    private Grid addMember(AppVersion version, Consumer<GridConfig.Builder> own) {
        return addMember(version, disks == null ? null : disks.next(random), own);
    }

    private Grid addMember(AppVersion version, SimulatedDisk disk, Consumer<GridConfig.Builder> own) {
        Consumer<GridConfig.Builder> settings = own.andThen(config -> version.configure(config, this::store, orders));
        if (disk != null) {
            note("start with " + disk);
            settings = settings.andThen(config -> disks.configure(config, version, orders));
        }
        Grid member = cluster.addMember(disk, settings, AppVersion::codecFor);
        versionOf.put(member, version);
        return member;
    }

    private void stop(Grid member) {
        SimulatedDisk disk = cluster.diskOf(member);
        cluster.stop(member);
        putAside(disk);
    }

    private void putAside(SimulatedDisk disk) {
        if (disk != null) {
            disks.aside().add(disk);
        }
    }

    /**
     * Whatever was going on, and perhaps in two waves. They start again in any order, and one may stay away if the cluster was safe.
     */
    private void killAll() {
        boolean oneStaysAway = random.nextInt(3) == 0;
        if (oneStaysAway) {
            cluster.awaitSafe();
        } else if (random.nextBoolean()) {
            rollingOut = random.nextBoolean() ? otherVersion() : rollingOut;
            join();
            pause(0, 200);
        }
        List<Grid> victims = new ArrayList<>(cluster.members());
        Collections.shuffle(victims, random);
        List<SimulatedDisk> theirs = victims.stream().map(cluster::diskOf).toList();
        int firstWave = oneStaysAway || random.nextBoolean() ? victims.size() : 1 + random.nextInt(victims.size());
        note("all die, " + firstWave + " of them first: "
                + victims.stream().map(this::nameOf).toList());
        crashed.addAll(victims.subList(0, firstWave));
        orders.newerVersionDied();
        cluster.crash(victims.subList(0, firstWave));
        pause(0, 40);
        crashed.addAll(victims);
        cluster.crash(victims.subList(firstWave, victims.size()));
        if (disks.syncsEachWrite()) {
            theirs.forEach(disk -> disk.cutPower(random));
        }
        for (int i = oneStaysAway ? 1 : 0; i < victims.size(); i++) {
            startClients(addMember(versionOf.get(victims.get(i)), theirs.get(i), config -> {}));
            pause(0, 60);
        }
        if (oneStaysAway) {
            cluster.awaitSafe();
            putAside(theirs.get(0));
        }
    }

    private void troubleADisk() {
        SimulatedDisk disk = cluster.diskOf(anyMember());
        if (random.nextBoolean()) {
            note(disk + " is full");
            disk.leaveFree(0);
            pause(50, 500);
            disk.makeRoom();
        } else {
            note(disk + " hangs");
            try (var unused = disk.hang()) {
                pause(50, 500);
            }
        }
    }

    private AppVersion otherVersion() {
        return versions.get(rollingOut.newer() ? 0 : 1);
    }

    /** Replaces the oldest members. The next fault strikes while the maps are still changing to the new definitions. */
    private void deploy() {
        rollingOut = otherVersion();
        for (int i = 1 + random.nextInt(3); i > 0; i--) {
            note("stop " + nameOf(cluster.member(0)));
            stop(cluster.member(0));
            join();
            pause(0, 60);
        }
    }

    private MapStore<Integer, Long> store(String map) {
        return stores.computeIfAbsent(map, unused -> new MemoryStore(() -> storeDown, this::awaitStore));
    }

    private void startClients(Grid member) {
        for (int i = 0; i < 3; i++) {
            Workload workload = new Workload(
                    member,
                    Workload.ALL,
                    clients.size() + 1,
                    seed,
                    history::add,
                    () -> running && !crashed.contains(member));
            clients.add(Workload.start(i == 0 ? workload::runWithoutWaiting : workload));
        }
        clients.add(Workload.start(
                orders.client(member, versionOf.get(member), () -> running && !crashed.contains(member))));
    }

    private void nextFault() {
        switch (random.nextInt(disks == null ? -5 : -8, splits ? 11 : 5)) {
            case -8, -7 -> killAll();
            case -6 -> troubleADisk();
            case -5, -4 -> runOutOfMemory();
            case -3 -> hangStores();
            case -2, -1 -> crashDuringMove();
            case 0 -> crash();
            case 1 -> stop();
            case 2 -> crashDuringMigration();
            case 3 -> loseMessages();
            case 4 -> storeOutage();
            case 5, 6 -> pauseMember();
            case 7, 8 -> split();
            case 9 -> cutOneWay();
            default -> splitTwice();
        }
    }

    private void join() {
        note("join " + rollingOut);
        startClients(addMember(rollingOut, config -> {}));
    }

    private void crash() {
        cluster.awaitSafe();
        int backups = versions.stream().mapToInt(AppVersion::backups).min().orElseThrow();
        for (int i = 1 + random.nextInt(backups); i > 0; i--) {
            crash(anyMember());
            pause(0, 15);
        }
        pause(0, 200);
    }

    /** Messages go astray first, so that some call is caught half-way. */
    private void crash(Grid victim) {
        if (random.nextBoolean()) {
            note("crash " + nameOf(victim) + ", whose last messages come late or never");
            try (var unused = cluster.hold(victim)) {
                pause(10, 40);
                kill(victim);
            }
            return;
        }
        note("crash " + nameOf(victim));
        try (var unused = cluster.drop((from, to, kind) -> kind.equals("Reply") || kind.equals("CallAck"))) {
            pause(0, 10);
            kill(victim);
        }
    }

    private void kill(Grid victim) {
        crashed.add(victim);
        putAside(cluster.diskOf(victim));
        cluster.crash(victim);
        if (versionOf.get(victim).newer()
                && cluster.members().stream()
                        .noneMatch(member -> versionOf.get(member).newer())) {
            orders.newerVersionDied();
        }
    }

    /**
     * An owner's last changes reach its backups only after it has been replaced. A backup that took them would differ
     * from the new owner, which shows in its size, or when a further crash makes it the owner.
     */
    private void hearFromTheDead() {
        cluster.awaitSafe();
        Grid victim = anyMember();
        note("crash " + nameOf(victim) + ", whose last messages come in the next term");
        try (var unused = cluster.hold(victim)) {
            pause(30, 80);
            kill(victim);
            pause(20, LEASE_MILLIS);
        }
        pause(LEASE_MILLIS, 2 * LEASE_MILLIS);
        join();
        crash();
    }

    private void stop() {
        Grid leaver = anyMember();
        note("stop " + nameOf(leaver));
        stop(leaver);
    }

    private void crashDuringMigration() {
        cluster.awaitSafe();
        stop();
        cluster.awaitSafe();
        join();
        Safety.await(
                System.nanoTime() + 10_000_000_000L,
                () -> cluster.anyMember().members().size() == 5);
        pause(0, 25);
        crash(random.nextBoolean() ? cluster.member(0) : anyMember());
    }

    /** The other version joins a safe cluster, so that maps change lanes, and a member dies in the middle of that. */
    private void crashDuringMove() {
        cluster.awaitSafe();
        rollingOut = otherVersion();
        join();
        pause(0, 400);
        crash(anyMember());
    }

    private void loseMessages() {
        int oneIn = 3 + random.nextInt(20);
        note("lose one message in " + oneIn + " while a member is replaced");
        try (var unused =
                cluster.drop((from, to, kind) -> ThreadLocalRandom.current().nextInt(oneIn) == 0)) {
            pause(50, 200);
            CompletableFuture<Void> stopped =
                    CompletableFuture.runAsync(this::stopLast, task -> new Thread(task).start());
            pause(50, 300);
            unused.close();
            stopped.join();
        }
    }

    private void stopLast() {
        stop(cluster.member(cluster.members().size() - 1));
    }

    private void storeOutage() {
        note("store down");
        storeDown = true;
        orders.setDown(true);
        pause(50, 200);
        if (random.nextBoolean()) {
            cluster.awaitSafe();
            crash(anyMember());
        }
        storeDown = false;
        orders.setDown(false);
        note("store up");
    }

    /** For long enough that calls give up waiting for their turn, and perhaps while partitions want to move. */
    private void hangStores() {
        note("stores hang");
        CompletableFuture<Void> answers = new CompletableFuture<>();
        storeAnswers = answers;
        try {
            pause(20, 200);
            if (random.nextBoolean()) {
                join();
            }
            pause(100, 1200);
        } finally {
            answers.complete(null);
        }
        note("stores answer");
    }

    private void awaitStore() {
        storeAnswers.join();
    }

    /** Errors strike the engine's threads at any step, on one member or on all at once. */
    private void runOutOfMemory() {
        List<Grid> victims = random.nextInt(3) == 0 ? cluster.members() : List.of(anyMember());
        int oneIn = 1 << random.nextInt(1, 9);
        note("one step in " + oneIn + " runs out of memory on "
                + victims.stream().map(this::nameOf).toList());
        BooleanSupplier strikes = () -> ThreadLocalRandom.current().nextInt(oneIn) == 0
                && Thread.currentThread().getName().matches("mapgrid-.*|simulated-network");
        List<TestCluster.Dropping> faults = victims.stream()
                .map(victim -> cluster.runOutOfMemory(victim, strikes))
                .toList();
        pause(20, 300);
        faults.forEach(TestCluster.Dropping::close);
        // Or else the next fault strikes during the recovery.
        if (random.nextBoolean()) {
            cluster.awaitSafe();
        }
    }

    private void pauseMember() {
        Grid sleeper = anyMember();
        note("pause " + nameOf(sleeper));
        cluster.pause(sleeper);
        pause(0, 100);
        cluster.detect();
        pause(20, 2 * LEASE_MILLIS + 100);
        note("resume, still in its old view");
        cluster.resumeUnnoticed(sleeper);
        pause(0, 150);
        heal();
    }

    private void split() {
        splitOff(cluster.members());
        heal();
    }

    private void splitTwice() {
        splitOff(splitOff(cluster.members()));
        heal();
    }

    /** Returns the rest. */
    private List<Grid> splitOff(List<Grid> members) {
        List<Grid> shuffled = new ArrayList<>(members);
        Collections.shuffle(shuffled, random);
        List<Grid> side = shuffled.subList(0, 1 + random.nextInt(2));
        note("split off " + side.stream().map(this::nameOf).toList());
        cluster.split(side);
        pause(0, LEASE_MILLIS + 100);
        if (random.nextBoolean() && members.size() == cluster.members().size()) {
            note("only the others notice");
            cluster.expel(side);
            pause(0, 2 * LEASE_MILLIS + 100);
        }
        cluster.detect();
        pause(0, 2 * LEASE_MILLIS + 100);
        return shuffled.subList(side.size(), shuffled.size());
    }

    private void cutOneWay() {
        Grid from = anyMember();
        Grid to = anyMember();
        note("cut " + nameOf(from) + " to " + nameOf(to));
        cluster.cut(from, to);
        pause(20, LEASE_MILLIS + 100);
        if (random.nextBoolean()) {
            cluster.detect();
            pause(0, 2 * LEASE_MILLIS);
        }
        heal();
    }

    private void heal() {
        note("heal");
        cluster.heal();
    }

    private Grid anyMember() {
        return cluster.member(random.nextInt(cluster.members().size()));
    }

    private String nameOf(Grid member) {
        return member.localMember().address() + " " + versionOf.get(member);
    }

    private void note(String fault) {
        schedule.add(System.nanoTime() + " " + fault);
    }

    /** Part of the schedule: how long a fault lasts. */
    private void pause(long least, long most) {
        LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(random.nextLong(least, most)));
    }
}
