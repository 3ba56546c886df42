package io.mapgrid.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import io.mapgrid.GridSerializationException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;

/** The newer version of a class {@code V} holds a field {@code extra} for which the older has no place. */
class WholeValueTests {

    private static final String READ_OBJECT =
            "private void readObject(ObjectInputStream in) throws Exception { in.defaultReadObject(); }";
    private static final String LIST = "public String get(int i) { return \"e\"; } public int size() { return 0; }";

    private record Addition(String name, String owner, String before, String after) {
        /** The newer version has the field where the source has a {@code #}. */
        Addition(String name, String owner, String source) {
            this(name, owner, source.replace("#", ""), source.replace("#", "int extra = 7;"));
        }

        String className() {
            return "Addition" + ADDITIONS.indexOf(this);
        }

        @Override
        public String toString() {
            return name;
        }
    }

    static final List<Addition> ADDITIONS = List.of(
            new Addition("class", "$V", "class V { int n = 1; # }"),
            new Addition("class without fields", "$V", "class V { # }"),
            new Addition(
                    "record",
                    "$V",
                    "record V(int n) { V() { this(1); } }",
                    "record V(int n, String extra) { V() { this(1, \"e\"); } }"),
            new Addition("superclass", "$V", "class B { # } class V extends B { int n = 1; }"),
            new Addition("final field type", "$P", "final class P { int n = 1; # } class V { P p = new P(); }"),
            new Addition("array", "$P", "class P { int n = 1; # } class V { P[][] p = {{new P()}}; }"),
            new Addition(
                    "deep in collections",
                    "$P",
                    "class P { int n = 1; # }"
                            + " class V { Map<String, List<Optional<P>>> m = Map.of(\"k\", List.of(Optional.of(new P()))); }"),
            new Addition("transient here", "$V", "class V { transient int extra; }", "class V { int extra = 7; }"),
            new Addition(
                    "with a new class",
                    "$V",
                    "class V { int n = 1; }",
                    "class P { int p; } class V { int n = 1; P extra = new P(); }"),
            new Addition("readObject", "$V", "class V implements Serializable { int n = 1; # " + READ_OBJECT + " }"),
            new Addition(
                    "readObject and a new superclass",
                    "$B",
                    "class V implements Serializable { int n = 1; " + READ_OBJECT + " }",
                    "class B implements Serializable { int extra = 7; } class V extends B { int n = 1; " + READ_OBJECT
                            + " }"),
            new Addition(
                    "readObject and a class that becomes the superclass",
                    "$B",
                    "class B implements Serializable { int extra; } class V implements Serializable { " + READ_OBJECT
                            + " }",
                    "class B implements Serializable { int extra = 7; } class V extends B { " + READ_OBJECT + " }"),
            new Addition("subclass of HashMap", "$V", "class V extends HashMap<String, String> { int n = 1; # }"),
            new Addition("own collection", "$V", "class V extends AbstractList<String> { int n = 1; # " + LIST + " }"));

    private static final String OLD = """
            static class B { int n = 1; } static class Moved extends B {}
            record P(int n) {} static class Renamed { P p = new P(1); }
            static class Persistent implements Serializable {
                private static final ObjectStreamField[] serialPersistentFields = {new ObjectStreamField("x", int.class)};
                transient int n = 5;
                private void writeObject(ObjectOutputStream out) throws IOException {
                    out.putFields().put("x", n); out.writeFields(); }
                private void readObject(ObjectInputStream in) throws Exception { n = in.readFields().get("x", 0); }
                public String toString() { return "n" + n; } }
            static class Point { int x = 1; }
            public static Object persistent() { return new Persistent(); }
            public static Object point() { return new Point(); }
            """;

    private static final String NEW = """
            static class Moved { int n = 2; }
            record Q(int n) {} static class Renamed { Q p = new Q(2); }
            static class Point { int x = 2; int extra = 3; }
            public static Object moved() { return new Moved(); }
            public static Object renamed() { return new Renamed(); }
            public static Object point() { return new Point(); }
            """;

    private static Release older;
    private static Release newer;

    @BeforeAll
    static void compile(@TempDir Path oldClasses, @TempDir Path newClasses) throws Exception {
        Map<String, String> before = new HashMap<>(Map.of("Model", OLD));
        Map<String, String> after = new HashMap<>(Map.of("Model", NEW));
        for (Addition addition : ADDITIONS) {
            before.put(addition.className(), members(addition.before()));
            after.put(addition.className(), members(addition.after()));
        }
        older = Release.compile(oldClasses, before);
        newer = Release.compile(newClasses, after);
    }

    private static String members(String classes) {
        return classes.replace("class ", "static class ") + " public static Object make() { return new V(); }"
                + " public static Object lambda() { Object v = make();"
                + " return (Supplier<Object> & Serializable) () -> v; }";
    }

    @ParameterizedTest
    @FieldSource("ADDITIONS")
    void fieldWithNoPlaceIsRefusedEveryTime(Addition addition) throws Exception {
        Codec codec = older.codec();
        Bytes value = newer.codec().encodeValue(call(addition, newer, "make"));
        Bytes function = newer.codec().encodeFunction(call(addition, newer, "lambda"));
        Object own = call(addition, older, "make");

        for (int i = 0; i < 3; i++) {
            assertRefused(() -> codec.decodeValueWhole(value), addition.owner());
            assertRefused(() -> codec.decodeFunctionWhole(function), addition.owner());
            assertThat(codec.<Object>decodeValue(value)).hasSameClassAs(own);
            assertThat(Contents.of(codec.decodeValueWhole(codec.encodeValue(own))))
                    .isEqualTo(Contents.of(own));
        }
    }

    @ParameterizedTest
    @FieldSource("ADDITIONS")
    void fieldThatTheBytesLackDoesNoHarm(Addition addition) throws Exception {
        Bytes bytes = older.codec().encodeValue(call(addition, older, "make"));

        assertThat(Contents.of(newer.codec().decodeValueWhole(bytes)))
                .isEqualTo(Contents.of(newer.codec().decodeValue(bytes)));
    }

    @Test
    void changesThatLoseNothingAreRead() throws Exception {
        assertThat(Contents.of(readWhole(newer, "moved"))).isEqualTo("(n=2)");
        assertThat(Contents.of(readWhole(newer, "renamed"))).isEqualTo("(p=(n=2))");
        assertThat(readWhole(older, "persistent")).hasToString("n5");
    }

    @Test
    void encodedValueInsideAValueIsOnlyBytes() throws Exception {
        Bytes inner = newer.codec().encodeValue(newer.make("point"));
        Codec codec = older.codec();
        assertRefused(() -> codec.decodeValueWhole(inner), "$Point");

        List<byte[]> read = codec.decodeValueWhole(codec.encodeValue(new ArrayList<>(List.of(inner.toArray()))));

        assertThat(read).containsExactly(inner.toArray());
    }

    @Test
    void threadsThatMixBothKindsOfReadAgree() throws Exception {
        Codec codec = older.anotherMember().codec();
        Bytes theirs = newer.codec().encodeValue(newer.make("point"));
        Bytes ours = codec.encodeValue(older.make("point"));
        Callable<Void> reads = () -> {
            for (int i = 0; i < 100; i++) {
                assertThat(Contents.of(codec.decodeValue(theirs))).isEqualTo("(x=2)");
                assertRefused(() -> codec.decodeValueWhole(theirs), "$Point");
                assertThat(Contents.of(codec.decodeValueWhole(ours))).isEqualTo("(x=1)");
            }
            return null;
        };
        ExecutorService threads = Executors.newFixedThreadPool(8);
        try {
            for (Future<Void> done : threads.invokeAll(Collections.nCopies(8, reads))) {
                done.get();
            }
        } finally {
            threads.shutdown();
        }
    }

    private static Object readWhole(Release writer, String what) throws Exception {
        return older.codec().decodeValueWhole(writer.codec().encodeValue(writer.make(what)));
    }

    private static void assertRefused(Runnable read, String owner) {
        assertThatExceptionOfType(GridSerializationException.class)
                .isThrownBy(read::run)
                .withMessageContainingAll(owner, "'extra'", "no place");
    }

    private static Object call(Addition addition, Release release, String method) throws Exception {
        return release.loader()
                .loadClass("app." + addition.className())
                .getMethod(method)
                .invoke(null);
    }
}
