package io.mapgrid.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import io.mapgrid.GridSerializationException;
import java.nio.file.Path;
import java.util.function.Supplier;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Two versions of an application, each in a child class loader of its own. */
class ClassVersionTests {

    private static final String OLD = """
            record Item(String name, int stock, Legacy legacy) {}
            record Legacy(int code) {}
            static class Narrowed { Object value = "text"; }
            static class Trimmed { int kept = 4; Color color = Color.RED; Color[] colors = {Color.RED};
                Price[] array = {new Price("a", 1)}; Bean[][] beans = {{new Bean()}};
                List<Color> list = List.of(Color.RED); Map<String, Price> prices = Map.of("a", new Price("a", 1));
                ZonedDateTime time = ZonedDateTime.now(); List<Object> nulls = Stream.of((Object) null).toList(); }
            public static Object narrowed() { return List.of(new Narrowed()); }
            public static Object trimmed() { return new Trimmed(); }
            record Price(String name, int cents) {}
            record Retyped(List<String> value) {}
            static class Bean { String name = "old"; long gone = 1; Color color = Color.RED; }
            enum Color { RED, GONE }
            public static Object item() { return new Item("pen", 2, new Legacy(1)); }
            public static Object price() { return new Price("pen", 2); }
            public static Object bean() { return new Bean(); }
            public static Object legacies() { return new ArrayList<>(List.of(new Legacy(1))); }
            public static Object constant() { return Color.GONE; }
            public static Object retyped() { return new Retyped(List.of("a")); }
            public static Object lambda() { Object price = price(); return (Supplier<Object> & Serializable) () -> price; }
            """;

    private static final String NEW = """
            record Item(List<String> tags, String name, int stock) {}
            record Price(long cents, String currency, String name) {}
            record Retyped(Price value) {}
            static class Bean { String name = "new"; Color color; int added;
                public String toString() { return name + " " + color + " " + added; } }
            enum Color { BLUE, RED }
            static class Narrowed { Bean value; }
            static class Trimmed { int kept; public String toString() { return "kept " + kept; } }
            public static Object item() { return new Item(List.of("t"), "ink", 3); }
            """;

    private static Release older;
    private static Release newer;

    @BeforeAll
    static void compile(@TempDir Path oldClasses, @TempDir Path newClasses) throws Exception {
        older = Release.compile(oldClasses, OLD);
        newer = Release.compile(newClasses, NEW);
    }

    @Test
    void objectsBelongToTheApplicationsClassLoader() throws Exception {
        Object price = older.make("price");
        Codec codec = older.codec();

        assertThat(older.readFrom(older, "price")).isEqualTo(price);
        assertThat(codec.<Object>decodeKey(codec.encodeKey(price))).isEqualTo(price);
        assertThat(codec.<Supplier<?>>decodeFunction(codec.encodeFunction(older.make("lambda")))
                        .get())
                .isEqualTo(price);
    }

    @Test
    void addedRemovedAndWidenedFieldsRead() throws Exception {
        assertThat(newer.readFrom(older, "price")).hasToString("Price[cents=2, currency=null, name=pen]");
        assertThat(newer.readFrom(older, "bean")).hasToString("old RED 0");
        assertThat(newer.readFrom(older, "trimmed")).hasToString("kept 4");
        assertThat(older.readFrom(newer, "item")).hasToString("Item[name=ink, stock=3, legacy=null]");
    }

    @Test
    void fieldThatWasRemovedWithItsClassReads() throws Exception {
        assertThat(newer.readFrom(older, "item")).hasToString("Item[tags=null, name=pen, stock=2]");
    }

    @Test
    void valueThatCannotBeReadSaysWhy() {
        assertThatExceptionOfType(GridSerializationException.class)
                .isThrownBy(() -> newer.readFrom(older, "legacies"))
                .withMessageContainingAll("app.Model$Legacy", "class path");
        assertThatExceptionOfType(GridSerializationException.class)
                .isThrownBy(() -> newer.readFrom(older, "constant"))
                .withMessageContaining("GONE");
        assertThatExceptionOfType(GridSerializationException.class)
                .isThrownBy(() -> newer.readFrom(older, "retyped"))
                .withMessageContaining("field's type");
        assertThatExceptionOfType(GridSerializationException.class)
                .isThrownBy(() -> newer.readFrom(older, "narrowed"))
                .withMessageContaining("field's type");
    }

    @Test
    void keyOfAChangedClassSaysWhy() throws Exception {
        Bytes key = older.codec().encodeKey(older.make("price"));

        assertThatExceptionOfType(GridSerializationException.class)
                .isThrownBy(() -> newer.codec().decodeKey(key))
                .withMessageContainingAll("app.Model$Price", "must not change");
    }
}
