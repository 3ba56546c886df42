package io.mapgrid.faults;

import io.mapgrid.Grid;
import io.mapgrid.config.GridConfig;
import io.mapgrid.internal.codec.Codec;
import io.mapgrid.internal.member.GridMember;
import io.mapgrid.store.MapStore;
import io.mapgrid.store.MapStoreAdapter;
import java.io.BufferedReader;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * A member and its clients in a process of their own. It writes each call to a file before making it, so the history
 * survives a kill, and answers each command on its standard input with one line.
 */
final class ProcessMember {

    private ProcessMember() {}

    /** Arguments: the shared folder, this member's number, its port, and all members' ports. */
    public static void main(String[] args) throws IOException {
        Path folder = Path.of(args[0]);
        int number = Integer.parseInt(args[1]);
        List<String> members =
                Arrays.stream(args).skip(3).map(port -> "127.0.0.1:" + port).toList();
        Function<String, MapStore<Integer, Long>> stores = map -> new FolderStore(folder, map);
        GridConfig.Builder config = GridConfig.builder()
                .serialization(types -> types.allowedPackage("io.mapgrid.faults"))
                .cluster(cluster -> cluster.name("faults")
                        .port(Integer.parseInt(args[2]))
                        .portCount(1)
                        .members(members));
        Workload.configure(config, 1, 2, stores);
        // On busy cores this takes seconds, which the first entry processor would add to the stall of the next fault.
        Codec.warmUp();
        AtomicBoolean running = new AtomicBoolean(true);
        List<CompletableFuture<Void>> clients = new ArrayList<>();
        try (OutputStream file =
                        new FileOutputStream(folder.resolve("history-" + number).toFile());
                Grid grid = Grid.start(config.build())) {
            Consumer<Operation> history = call -> write(file, call);
            for (int i = 1; i <= 3; i++) {
                List<String> maps = i == 1 ? Workload.OPEN : Workload.PROTECTED;
                clients.add(Workload.start(new Workload(grid, maps, number * 3L + i, 1, history, running::get)));
            }
            CompletableFuture<Boolean> burning = CompletableFuture.completedFuture(false);
            BufferedReader commands = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
            for (String command = commands.readLine(); command != null; command = commands.readLine()) {
                clients.stream().filter(CompletableFuture::isDone).forEach(CompletableFuture::join);
                if (command.equals("rest")) {
                    running.set(false);
                    clients.forEach(CompletableFuture::join);
                } else if (command.equals("burn")) {
                    burning = burnCpu((GridMember) grid);
                } else if (command.equals("undisturbed")) {
                    System.out.println("answer " + burning.join());
                    continue;
                } else if (command.equals("read")) {
                    Workload.readEverything(grid, Workload.PROTECTED, stores, history);
                    List<Operation> all = new ArrayList<>(histories(folder));
                    int written = all.size();
                    Workload.readLedger(grid, "ledger", all);
                    all.subList(written, all.size()).forEach(history);
                }
                // With protected maps back, the next fault meets calls in flight rather than calls that wait.
                System.out.println("answer " + grid.members().size() + " "
                        + (grid.awaitSafe(Duration.ofMillis(100)) && Workload.isServedOn(grid)));
            }
        }
    }

    /** Keeps eight threads busy for longer than the failure timeout, and says whether the term is still the same then. */
    private static CompletableFuture<Boolean> burnCpu(GridMember member) {
        long term = member.node().term().number();
        long until = System.nanoTime()
                + 2 * member.config().cluster().failureTimeout().toNanos();
        Runnable burner = () -> {
            while (System.nanoTime() < until) {
                Thread.onSpinWait();
            }
        };
        return CompletableFuture.allOf(
                        Stream.generate(() -> Workload.start(burner)).limit(8).toArray(CompletableFuture<?>[]::new))
                .thenApply(done -> member.node().term().number() == term);
    }

    /** What all the members, dead ones too, have recorded. */
    static List<Operation> histories(Path folder) throws IOException {
        List<Operation> records = new ArrayList<>();
        try (var files = Files.newDirectoryStream(folder, "history-*")) {
            for (Path file : files) {
                String text = Files.readString(file);
                text.substring(0, text.lastIndexOf('\n') + 1)
                        .lines()
                        .map(Operation::parse)
                        .forEach(records::add);
            }
        }
        return Workload.latest(records);
    }

    private static synchronized void write(OutputStream file, Operation call) {
        try {
            file.write((call.toLine() + "\n").getBytes(StandardCharsets.UTF_8));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** A row is a file, replaced in one step. */
    private static final class FolderStore extends MapStoreAdapter<Integer, Long> {
        private final Path folder;
        private final String map;

        FolderStore(Path folder, String map) {
            this.folder = folder;
            this.map = map;
        }

        @Override
        public Long load(Integer key) {
            try {
                return Long.valueOf(Files.readString(folder.resolve(map + "-" + key)));
            } catch (NoSuchFileException absent) {
                return null;
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }

        @Override
        public void store(Integer key, Long value) {
            try {
                Path next = Files.writeString(folder.resolve(UUID.randomUUID() + ".row"), value.toString());
                Files.move(next, folder.resolve(map + "-" + key), StandardCopyOption.ATOMIC_MOVE);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
    }
}
