package io.mapgrid.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import io.mapgrid.GridSerializationException;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Function;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Classes with {@code readResolve} or {@code writeReplace}, whose fields Fory writes without their names. */
class ClassFingerprintTests {

    /** Each {@code [[older|newer]]} differs between the versions. */
    static final String MODEL = """
            static class Range implements Serializable { int [[from|start]] = 1; int limit = 2;
                Object readResolve() { return this; } }
            static final class Last implements Serializable { int [[a|z]] = 1; int m = 2;
                Object readResolve() { return this; } }
            record Pair(int [[a|z]], int m) implements Serializable { Object readResolve() { return this; } }
            static class Self implements Serializable { int [[a|z]] = 1; int m = 2;
                Object writeReplace() { return this; } }
            static class Copied implements Serializable { int [[a|z]] = 1; int m = 2;
                Object writeReplace() { return new Copied(); } }
            static class Retyped implements Serializable { [[int|float]] n = 1; Object readResolve() { return this; } }
            static class Proxied implements Serializable { Object writeReplace() { return new Range(); } }
            static class Plain implements Serializable { int n = 0; [[|Object readResolve() { return this; }]] }
            static class Streamed implements Serializable { int n = 1; Object readResolve() { return this; }
                [[|private void readObject(ObjectInputStream in) throws Exception { in.defaultReadObject(); }]] }
            static class Holder { Last last = new Last(); }
            static class Hidden implements Serializable { transient Object held = new Range();
                private void writeObject(ObjectOutputStream out) throws IOException { out.writeObject(held); }
                private void readObject(ObjectInputStream in) throws Exception { held = in.readObject(); } }
            public static Object range() { return new Range(); }
            public static Object pair() { return new Pair(1, 2); }
            public static Object self() { return new Self(); }
            public static Object copied() { return new Copied(); }
            public static Object retyped() { return new Retyped(); }
            public static Object proxied() { return new Proxied(); }
            static class Holders { Last[] array = {new Last()}; List<Last> list = List.of(new Last()); }
            public static Object last() { return new Last(); }
            public static Object holders() { return List.of(new Last(), new Holders(), new Holder()); }
            public static Object plain() { return new Plain(); }
            public static Object streamed() { return new Streamed(); }
            public static Object holder() { return new Holder(); }
            public static Object hidden() { return new Hidden(); }
            public static Object nested() { return Map.of("k", List.of(new Stable(), new Range(), new Stable())); }

            record Item(int n) {}
            static class Stable implements Serializable { [[int a = 1; Item b|Item b]] = new Item(2); [[|int a = 1;]]
                [[|transient int cache; void added() {}]] Object readResolve() { return this; } }
            static class Money implements Serializable { [[int cents|long units]];
                Object writeReplace() { return new Stable(); } }
            static class Grown implements Serializable { int n = 1; [[|int added;]]
                Object readResolve() { return this; }
                private void readObject(ObjectInputStream in) throws Exception { in.defaultReadObject(); } }
            static class Ring implements Serializable { Ring next = this; Object readResolve() { return this; } }
            public static Object stable() { return new Stable(); }
            public static Object money() { return new Money(); }
            public static Object grown() { return new Grown(); }
            public static Object shared() { Item item = new Item(1); List<Object> all = new ArrayList<>();
                all.addAll(List.of(item, new Stable(), new Ring(), new Item(3), item, all)); return all; }
            """;

    private static Release older;
    private static Release newer;

    @BeforeAll
    static void compile(@TempDir Path oldClasses, @TempDir Path newClasses) throws Exception {
        String choice = "\\[\\[(.*?)\\|(.*?)]]";
        older = Release.compile(oldClasses, MODEL.replaceAll(choice, "$1"));
        newer = Release.compile(newClasses, MODEL.replaceAll(choice, "$2"));
    }

    @ParameterizedTest
    @CsvSource({
        "range, Range",
        "pair, Pair",
        "self, Self",
        "copied, Copied",
        "retyped, Retyped",
        "proxied, Range",
        "plain, Plain",
        "streamed, Streamed",
        "holder, Last",
        "hidden, Range",
        "nested, Range"
    })
    void changedClassIsRefusedByName(String what, String type) throws Exception {
        checkRefused(what, type, older, newer);
        checkRefused(what, type, newer, older);
    }

    private static void checkRefused(String what, String type, Release writer, Release reader) throws Exception {
        Object value = writer.make(what);
        Codec codec = reader.codec();
        for (Bytes bytes :
                List.of(writer.codec().encodeValue(value), writer.codec().encodeFunction(value))) {
            List<Function<Bytes, Object>> reads = List.of(codec::decodeValue, codec::decodeFunctionWhole);
            for (Function<Bytes, Object> read : reads) {
                assertThatExceptionOfType(GridSerializationException.class)
                        .isThrownBy(() -> read.apply(bytes))
                        .withMessageContaining("Model$" + type);
            }
            assertThat(Contents.of(writer.codec().decodeValueWhole(bytes)))
                    .isEqualTo(Contents.of(what.equals("proxied") ? writer.make("range") : value));
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"stable", "money"})
    void changeThatLeavesTheWrittenFieldsAloneIsRead(String what) throws Exception {
        assertThat(Contents.of(newer.readFrom(older, what))).isEqualTo("(a=1 b=(n=2))");
        assertThat(Contents.of(older.readFrom(newer, what))).isEqualTo("(a=1 b=(n=2))");
    }

    @ParameterizedTest
    @ValueSource(strings = {"holder", "holders"})
    void fieldOfAFinalClassIsReadWhateverWasWrittenBefore(String what) throws Exception {
        Codec writer = older.anotherMember().codec();
        Codec reader = older.anotherMember().codec();
        for (Object value : List.of(older.make("last"), older.make(what))) {
            assertThat(Contents.of(reader.decodeFunction(writer.encodeFunction(value))))
                    .isEqualTo(Contents.of(value));
            assertThat(Contents.of(reader.decodeValue(writer.encodeValue(value))))
                    .isEqualTo(Contents.of(value));
        }
    }

    @Test
    void classWithReadObjectCanStillGainAField() throws Exception {
        assertThat(Contents.of(newer.readFrom(older, "grown"))).isEqualTo("(added=0 n=1)");
    }

    @Test
    void sharedObjectsAndCyclesKeepTheirShape() throws Exception {
        List<?> read = (List<?>) newer.readFrom(older, "shared");

        assertThat(read.get(4)).isSameAs(read.get(0)).hasToString("Item[n=1]");
        assertThat(read.get(3)).hasToString("Item[n=3]");
        assertThat((Object) read.get(5)).isSameAs(read);
        Object ring = read.get(2);
        assertThat(Shape.valueOf(Shape.of(ring.getClass()).fields().get(0), ring))
                .isSameAs(ring);
    }
}
