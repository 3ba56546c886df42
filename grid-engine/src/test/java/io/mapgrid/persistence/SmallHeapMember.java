package io.mapgrid.persistence;

import static org.awaitility.Awaitility.await;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.config.GridConfig;
import io.mapgrid.testing.CommandedJvm;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;

/** A member of {@link SmallHeapStopIT}, in a JVM of its own. */
final class SmallHeapMember {

    static final int VALUE_BYTES = 8000;
    static final Duration SHUTDOWN_TIMEOUT = Duration.ofMinutes(2);

    private static final Duration PATIENCE = Duration.ofMinutes(2);

    private final Grid grid;

    /** The arguments are its directory, its port and the members' addresses. */
    public static void main(String[] arguments) throws IOException {
        CommandedJvm.serve(new SmallHeapMember(arguments)::answer);
    }

    private SmallHeapMember(String[] arguments) {
        Path directory = Path.of(arguments[0]);
        grid = Grid.start(GridConfig.builder()
                .cluster(cluster -> cluster.name(
                                "small-heaps-" + directory.getParent().hashCode())
                        .bindAddress("127.0.0.1")
                        .port(Integer.parseInt(arguments[1]))
                        .portCount(1)
                        .members(List.of(arguments[2].split(",", -1)))
                        .shutdownTimeout(SHUTDOWN_TIMEOUT))
                .persistence(persistence -> persistence.directory(directory))
                .map("documents", map -> map.persistent(true))
                .build());
    }

    private Object answer(List<String> words) {
        int number = words.size() > 1 ? Integer.parseInt(words.get(1)) : 0;
        return switch (words.get(0)) {
            case "members" -> grid.members().size();
            case "safe" -> {
                await().atMost(PATIENCE).until(() -> grid.members().size() == number);
                yield grid.awaitSafe(PATIENCE);
            }
            case "fill" -> {
                IntStream.range(0, number).forEach(key -> documents().set(key, value(key)));
                yield documents().size();
            }
            case "size" -> documents().size();
            case "intact" ->
                IntStream.range(0, number)
                        .filter(key -> Arrays.equals(documents().get(key), value(key)))
                        .count();
            case "stop" -> {
                long start = System.nanoTime();
                grid.close();
                yield Duration.ofNanos(System.nanoTime() - start);
            }
            default -> throw new IllegalArgumentException(words.toString());
        };
    }

    private GridMap<Integer, byte[]> documents() {
        return grid.getMap("documents");
    }

    private static byte[] value(int key) {
        byte[] value = new byte[VALUE_BYTES];
        new Random(key).nextBytes(value);
        return value;
    }
}
