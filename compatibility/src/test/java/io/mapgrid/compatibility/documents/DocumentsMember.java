package io.mapgrid.compatibility.documents;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.mapgrid.Grid;
import io.mapgrid.config.GridConfig;
import io.mapgrid.mongo.MongoMapStore;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.math.BigDecimal;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TimeZone;
import java.util.UUID;
import org.springframework.data.annotation.TypeAlias;

/** A member over a collection, in a zone that is not UTC. For each line of input it loads every key, and prints one line. */
final class DocumentsMember {

    static final String ZONE = "America/Los_Angeles";
    static final String DATABASE = "mapgrid_test";

    interface Booking {}

    record Guest(String fullName, LocalDate born) {}

    record Stay(LocalDate firstNight, LocalDateTime madeAt, BigDecimal price, UUID token, List<Guest> guests)
            implements Booking {}

    @TypeAlias("call")
    record Call(LocalDateTime wakeAt) implements Booking {}

    /** The key. */
    record Room(int roomNumber, LocalDate onDay) {}

    private DocumentsMember() {}

    static Map<Room, Booking> bookings(int from, int to, int edition) {
        Map<Room, Booking> bookings = new LinkedHashMap<>();
        for (int i = from; i < to; i++) {
            LocalDate day = LocalDate.of(2024, 1, 1).plusDays(17L * i);
            LocalDateTime time = day.atTime(12, edition);
            bookings.put(
                    new Room(i, day),
                    i % 2 == 0
                            ? new Call(time)
                            : new Stay(
                                    day,
                                    time,
                                    BigDecimal.valueOf(edition, 2),
                                    new UUID(i, edition),
                                    List.of(new Guest("g" + i, day))));
        }
        return bookings;
    }

    static MongoMapStore.Builder store(String uri, String collection) {
        return MongoMapStore.builder()
                .uri(uri)
                .database(DATABASE)
                .collection(collection)
                .type(Booking.class)
                .keyType(Room.class);
    }

    static Grid start(MongoMapStore<Room, Booking> store, int port, int seed) {
        return Grid.start(GridConfig.builder()
                .cluster(cluster -> cluster.name("documents")
                        .bindAddress("127.0.0.1")
                        .port(port)
                        .portCount(1)
                        .members(List.of("127.0.0.1:" + seed)))
                .serialization(types -> types.allowedPackage(DocumentsMember.class.getPackageName()))
                .map("bookings", map -> map.mapStore(settings -> settings.implementation(store)))
                .build());
    }

    /** Every document, as a store reads it. */
    static String contents(MongoMapStore<Room, Booking> store) {
        List<Room> keys = new ArrayList<>();
        store.loadAllKeys().forEach(keys::add);
        return text(store.loadAll(keys));
    }

    static String text(Map<Room, Booking> bookings) {
        return bookings.entrySet().stream()
                .map(entry -> entry.getKey() + "=" + entry.getValue())
                .sorted()
                .toList()
                .toString();
    }

    public static void main(String[] arguments) throws IOException {
        TimeZone.setDefault(TimeZone.getTimeZone(ZONE));
        int port = Integer.parseInt(arguments[2]);
        MongoMapStore<Room, Booking> store = store(arguments[0], arguments[1]).build();
        try (Grid grid = start(store, port, port);
                BufferedReader input = new BufferedReader(new InputStreamReader(System.in, UTF_8))) {
            grid.<Room, Booking>getMap("bookings").setAll(bookings(0, 20, 1));
            while (input.readLine() != null) {
                System.out.println(contents(store));
            }
        }
    }
}
