package io.mapgrid.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.GridSerializationException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeMap;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Seeded graphs of records, classes with inheritance, inner classes, collections and cycles, in two versions of each
 * class. {@code -Dgraphs.seeds=N} runs more of them.
 */
@Tag("slow")
class RandomGraphTests {

    /** Each {@code [[older|newer]]} differs between the versions. The same seed makes the same graph in both. */
    private static final String MODEL = """
            record Point(int x, [[|Long added,]] Object any) {}
            record Typed(List<Point> points, Set<Base> bases, Map<String, Object> map, java.nio.file.Path path) {}
            enum Colour { [[RED, BLUE|BLUE, GREEN, RED]] }
            public static class Base { Object any; [[int removed;|String moved;]] List<String> id;
                public boolean equals(Object o) { return o instanceof Base b && Objects.equals(id, b.id); }
                public int hashCode() { return Objects.hashCode(id); } }
            public static class Derived extends Base { Set<Base> friends; [[String moved;|]] Colour colour; }
            public static class Outer { String name; [[|double added;]]
                public boolean equals(Object o) { return o instanceof Outer x && name.equals(x.name); }
                public int hashCode() { return Objects.hashCode(name); }
                public class Inner { int n; [[|String added;]] Outer outer() { return Outer.this; }
                    public boolean equals(Object o) { return o instanceof Inner x && n == x.n && outer().equals(x.outer()); }
                    public int hashCode() { return n; } } }
            public static class Tagged extends HashMap<String, Object> { int tag; [[|int added;]]
                public boolean equals(Object o) { return o instanceof Tagged t && tag == t.tag && super.equals(o); }
                public int hashCode() { return tag; } }
            static class Secret implements Serializable { transient int n;
                private void writeObject(ObjectOutputStream out) throws IOException { out.writeInt(n); }
                private void readObject(ObjectInputStream in) throws IOException { n = in.readInt(); }
                public boolean equals(Object o) { return o instanceof Secret s && n == s.n; }
                public int hashCode() { return n; }
                public String toString() { return "secret " + n; } }

            public static Object graph(long seed, int depth, boolean cycles) {
                return new Maker(new Random(seed), cycles).any(depth); }

            static class Maker { final Random r; final boolean cycles; final List<Object> open = new ArrayList<>(); int ids;
                Maker(Random r, boolean cycles) { this.r = r; this.cycles = cycles; }
                Object scalar() { int n = r.nextInt(3); return switch (r.nextInt(8)) {
                    case 0 -> n; case 1 -> (long) n; case 2 -> "" + n; case 3 -> BigDecimal.valueOf(n, r.nextInt(2));
                    case 4 -> n == 0 ? Colour.RED : Colour.BLUE; case 5 -> LocalDate.ofEpochDay(n);
                    case 6 -> java.nio.file.Path.of("" + n); default -> { Secret s = new Secret(); s.n = n; yield s; } }; }
                Point point(int d) { return new Point(r.nextInt(2), [[|null,]] r.nextInt(5) == 0 ? null : any(d)); }
                Base base(int d) {
                    if (cycles && !open.isEmpty() && r.nextInt(3) == 0) return (Base) open.get(r.nextInt(open.size()));
                    Base b = r.nextBoolean() ? new Base() : new Derived(); b.id = List.of("id" + ids++); open.add(b);
                    if (b instanceof Derived x) { x.moved = "m" + r.nextInt(2); x.colour = Colour.RED; x.friends = bases(d - 1); }
                    b.any = any(d - 1); return b; }
                Set<Base> bases(int d) { List<Base> all = new ArrayList<>();
                    for (int i = d < 0 ? 0 : r.nextInt(4); i > 0; i--) all.add(base(d));
                    return switch (r.nextInt(8)) { case 0 -> Set.copyOf(all); case 1, 2 -> new LinkedHashSet<>(all);
                        case 3 -> Collections.unmodifiableSet(new HashSet<>(all)); default -> new HashSet<>(all); }; }
                List<Object> some(int d) { List<Object> all = new ArrayList<>();
                    for (int i = r.nextInt(3); i > 0; i--) all.add(any(d)); return all; }
                <M extends Map<String, Object>> M fill(M map, int d) {
                    for (Object o : some(d)) map.put("k" + r.nextInt(3), o); return map; }
                Object any(int depth) { int d = depth - 1; return switch (depth <= 0 ? 0 : r.nextInt(17)) {
                    case 0 -> scalar(); case 1 -> point(d); case 2, 3, 4 -> base(d); case 5 -> bases(d);
                    case 6 -> some(d); case 7 -> List.copyOf(some(d)); case 8 -> new LinkedList<>(some(d));
                    case 9 -> fill(new HashMap<>(), d); case 10 -> fill(new TreeMap<>(), d); case 11 -> Optional.of(any(d));
                    case 12 -> new Typed(List.of(point(d)), bases(d), fill(new LinkedHashMap<>(), d), null);
                    case 13 -> { Outer o = new Outer(); o.name = "o" + r.nextInt(2); Outer.Inner i = o.new Inner();
                        i.n = r.nextInt(2); yield i; }
                    case 14 -> { Tagged t = fill(new Tagged(), d); t.tag = r.nextInt(2); yield t; }
                    case 15 -> { Map<Object, Object> m = new HashMap<>(); m.put(base(d), any(d)); m.put(base(d), 1); yield m; }
                    default -> new HashSet<>(List.of(scalar(), scalar())); }; }
            }
            """;

    private static final int SEEDS = Integer.getInteger("graphs.seeds", 600);

    private static List<Release> releases;

    @BeforeAll
    static void compile(@TempDir Path oldClasses, @TempDir Path newClasses) throws Exception {
        String choice = "\\[\\[(.*?)\\|(.*?)]]";
        releases = List.of(
                Release.compile(oldClasses, MODEL.replaceAll(choice, "$1")),
                Release.compile(newClasses, MODEL.replaceAll(choice, "$2")));
    }

    @Test
    void valueReadsBackEqualInBothVersionsOrIsRefused() throws Exception {
        List<Release> readers = releases.stream().map(Release::anotherMember).toList();
        int refused = 0;
        for (int seed = 0; seed < SEEDS; seed++) {
            Release writer = releases.get(seed % 2);
            boolean cycles = seed % 3 != 0;
            boolean function = seed % 5 == 0;
            Object graph = graph(writer, seed, 4, cycles);
            Bytes bytes;
            try {
                bytes = function
                        ? writer.codec().encodeFunction(graph)
                        : writer.codec().encodeValue(graph);
            } catch (GridSerializationException e) {
                assertThat(cycles).as("seed %d: %s", seed, e).isTrue();
                assertThat(e).as("seed %d", seed).hasMessageContaining("cycle");
                refused++;
                continue;
            }
            for (Release reader : readers) {
                Object read = function
                        ? reader.codec().decodeFunction(bytes)
                        : reader.codec().decodeValue(bytes);
                assertThat(describe(read)).as("seed %d", seed).isEqualTo(describe(graph(reader, seed, 4, cycles)));
            }
        }
        assertThat(refused).isLessThan(SEEDS / 10);
    }

    @Test
    void keysHaveEqualBytesOnlyIfTheyAreEqual() throws Exception {
        Release member = releases.get(0);
        Map<Bytes, Object> keys = new HashMap<>();
        int repeats = 0;
        for (int seed = 0; seed < 10 * SEEDS; seed++) {
            Object key = graph(member, seed, 1 + seed % 2, false);
            Bytes bytes = member.codec().encodeKey(key);
            Object earlier = keys.putIfAbsent(bytes, key);

            assertThat(member.codec().encodeKey(graph(member, seed, 1 + seed % 2, false)))
                    .isEqualTo(bytes);
            assertThat(describe(member.codec().decodeKey(bytes)))
                    .as("seed %d", seed)
                    .isEqualTo(describe(key));
            if (earlier != null) {
                assertThat(key.equals(earlier)).as("seed %d", seed).isTrue();
                repeats++;
            }
        }
        assertThat(List.of(repeats, keys.size())).allMatch(count -> count > SEEDS);
    }

    private static Object graph(Release release, long seed, int depth, boolean cycles) throws Exception {
        // Neighbouring seeds would begin with the same choices.
        long spread = new SplittableRandom(seed).nextLong();
        return release.loader()
                .loadClass("app.Model")
                .getMethod("graph", long.class, int.class, boolean.class)
                .invoke(null, spread, depth, cycles);
    }

    /** The root, and each entity once under its id. A set or map that cannot find an element says so. */
    private static Map<String, String> describe(Object root) {
        Map<String, String> entities = new TreeMap<>();
        entities.put("root", describe(root, entities));
        return entities;
    }

    private static String describe(Object value, Map<String, String> entities) {
        if (value instanceof Optional<?> optional) {
            return "optional " + describe(optional.orElse(null), entities);
        } else if (value instanceof List<?> list) {
            return list.stream().map(item -> describe(item, entities)).toList().toString();
        } else if (value instanceof Set<?> set) {
            return "set"
                    + set.stream()
                            .map(item -> set.contains(item) + describe(item, entities))
                            .sorted()
                            .toList();
        } else if (value == null) {
            return "null";
        }
        String type = value.getClass().getSimpleName();
        if (value instanceof Map<?, ?> map) {
            return (Shape.isJdk(map.getClass()) ? "map" : type + fieldsOf(map, entities))
                    + map.keySet().stream()
                            .map(key -> describe(key, entities) + "=" + describe(map.get(key), entities))
                            .sorted()
                            .toList();
        } else if (value instanceof Enum || Shape.isJdk(value.getClass()) || type.equals("Secret")) {
            return type + " " + value;
        } else if (type.equals("Base") || type.equals("Derived")) {
            String id = type + value.hashCode();
            if (entities.putIfAbsent(id, "") == null) {
                entities.put(id, fieldsOf(value, entities));
            }
            return id;
        }
        return type + fieldsOf(value, entities);
    }

    private static String fieldsOf(Object value, Map<String, String> entities) {
        return Shape.of(value.getClass()).fields().stream()
                .map(field -> field.getName() + "=" + describe(Shape.valueOf(field, value), entities))
                .toList()
                .toString();
    }
}
