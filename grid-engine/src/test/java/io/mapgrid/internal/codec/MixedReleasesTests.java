package io.mapgrid.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.function.Supplier;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a member has read from another version of a class has no effect on what it writes. */
class MixedReleasesTests {

    /** {@code graph} makes the same graph of a seed in both versions, with or without the fields that they differ in. */
    private static final String COMMON = """
            record Box(Object content) {}
            record Typed(Item item, List<Item> items, Map<String, Entry> entries, Entry[] array) {}
            static class Holder { Entry entry; Set<Item> items; Object any; }
            public static class Refused extends RuntimeException implements Supplier<Object> { Object reason;
                public Object get() { return reason; } }
            public static Throwable failure(Object reason) { Refused e = new Refused(); e.reason = reason; return e; }
            public static Object items() { return new ArrayList<>(List.of(item(100, true))); }
            public static Object graph(long seed, boolean own) { return graph(new Random(seed), own, 0); }
            static Object graph(Random r, boolean own, int depth) {
                Supplier<Item> item = () -> item(r.nextInt(1000), own);
                Supplier<Entry> entry = () -> entry(r.nextInt(1000), own);
                Supplier<Object> any = () -> graph(r, own, depth + 1);
                return switch (r.nextInt(depth < 3 ? 14 : 2)) {
                    case 0 -> item.get();
                    case 1 -> entry.get();
                    case 2 -> new ArrayList<>(List.of(item.get(), item.get()));
                    case 3 -> new LinkedList<>(List.of(entry.get(), entry.get()));
                    case 4 -> List.of(any.get(), any.get(), any.get());
                    case 5 -> new LinkedHashSet<>(List.of(item.get()));
                    case 6 -> new HashMap<>(Map.of(item.get(), entry.get()));
                    case 7 -> new TreeMap<>(Map.of("a", any.get(), "b", any.get()));
                    case 8 -> new Object[] {any.get(), null, any.get()};
                    case 9 -> new Item[] {item.get(), item.get()};
                    case 10 -> Optional.of(any.get());
                    case 11 -> new Box(any.get());
                    case 12 -> new Typed(item.get(), new ArrayList<>(List.of(item.get())),
                            new HashMap<>(Map.of("k", entry.get())), new Entry[] {entry.get()});
                    default -> { Holder h = new Holder(); h.entry = entry.get();
                        h.items = new HashSet<>(Set.of(item.get())); h.any = any.get(); yield h; }
                };
            }
            """;

    private static final String OLD = """
            record Item(String name) {}
            static class Entry { long debit; long fee; }
            static Item item(int n, boolean own) { return new Item("item " + n); }
            static Entry entry(int n, boolean own) { Entry e = new Entry(); e.debit = n; e.fee = own ? 7 : 0; return e; }
            """;

    private static final String NEW = """
            record Item(String name, Integer stock) {}
            static class Entry { long credit; long debit; }
            static Item item(int n, boolean own) { return new Item("item " + n, own ? n : null); }
            static Entry entry(int n, boolean own) { Entry e = new Entry(); e.debit = n; e.credit = own ? 9 : 0; return e; }
            """;

    private static Release older;
    private static Release newer;

    private enum Route {
        VALUE,
        FUNCTION,
        FAILURE;

        Bytes write(Release writer, Object graph) throws ReflectiveOperationException {
            return switch (this) {
                case VALUE -> writer.codec().encodeValue(graph);
                case FUNCTION -> writer.codec().encodeFunction(graph);
                case FAILURE ->
                    writer.codec().encodeFailure((Throwable)
                            model(writer).getMethod("failure", Object.class).invoke(null, Optional.of(graph)));
            };
        }

        Object read(Release reader, Bytes bytes) {
            return switch (this) {
                case VALUE -> reader.codec().decodeValue(bytes);
                case FUNCTION -> reader.codec().decodeFunction(bytes);
                case FAILURE -> ((Optional<?>) ((Supplier<?>) reader.codec().decodeFailure(bytes)).get()).orElseThrow();
            };
        }
    }

    @BeforeAll
    static void compile(@TempDir Path oldClasses, @TempDir Path newClasses) throws Exception {
        older = Release.compile(oldClasses, COMMON + OLD);
        newer = Release.compile(newClasses, COMMON + NEW);
    }

    @Test
    void listThatIsWrittenAfterReadingTheOtherVersionsReadsBack() throws Exception {
        Release member = newer.anotherMember();
        member.readFrom(older, "items");

        assertThat(member.readFrom(member, "items")).hasToString("[Item[name=item 100, stock=100]]");
    }

    @ParameterizedTest
    @ValueSource(longs = {1, 2, 3})
    void graphsGoBackAndForth(long seed) throws Exception {
        Random random = new Random(seed);
        List<Release> members = List.of(older.anotherMember(), newer.anotherMember());
        for (int step = 0; step < 400; step++) {
            int first = random.nextInt(2);
            Release writer = members.get(first);
            Release other = members.get(1 - first);
            Route there = Route.values()[random.nextInt(3)];
            Route back = Route.values()[random.nextInt(3)];
            long shape = random.nextLong();
            String where = "seed " + seed + ", step " + step + ", " + there + " and " + back;

            Bytes bytes = there.write(writer, graph(writer, shape, true));
            assertSame(there.read(writer, bytes), graph(writer, shape, true), where);
            Object arrived = there.read(other, bytes);
            assertSame(arrived, graph(other, shape, false), where);
            assertSame(back.read(writer, back.write(other, arrived)), graph(writer, shape, false), where);
        }
    }

    private static void assertSame(Object actual, Object expected, String where) {
        assertThat(Contents.of(actual)).as(where).isEqualTo(Contents.of(expected));
    }

    private static Object graph(Release release, long seed, boolean own) throws ReflectiveOperationException {
        return model(release).getMethod("graph", long.class, boolean.class).invoke(null, seed, own);
    }

    private static Class<?> model(Release release) throws ClassNotFoundException {
        return release.loader().loadClass("app.Model");
    }
}
