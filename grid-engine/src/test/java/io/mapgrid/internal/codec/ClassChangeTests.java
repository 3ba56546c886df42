package io.mapgrid.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import io.mapgrid.GridSerializationException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;

/**
 * Changes to the shape of a class {@code V}, each read in both directions. The versions start their fields with
 * different values, so a field that was skipped cannot pass for one that was read.
 */
class ClassChangeTests {

    private static final String READ_OBJECT =
            "private void readObject(ObjectInputStream in) throws Exception { in.defaultReadObject(); }";
    private static final String LIST = "public String get(int i) { return \"e\"; } public int size() { return 0; }";

    /** With no {@code refusal}, all that one version holds arrives in the other. */
    private record Change(String name, String before, String after, String... refusal) {
        String className() {
            return "Change" + CHANGES.indexOf(this);
        }

        @Override
        public String toString() {
            return name;
        }
    }

    static final List<Change> CHANGES = List.of(
            new Change(
                    "fields move between a class and its superclass",
                    "class B { int n = 1; } class V extends B { String s = \"a\"; List<Long> l = List.of(1L); }",
                    "class B { String s = \"b\"; List<Long> l = List.of(2L); } class V extends B { int n = 2; }"),
            new Change(
                    "the superclass is renamed",
                    "class B { int n = 1; } class V extends B { String s = \"a\"; }",
                    "class Z { int n = 2; } class V extends Z { String s = \"b\"; }"),
            new Change(
                    "another class that both have becomes the superclass",
                    "class A { int n = 1; } class B { int n = 2; } class V extends A {}",
                    "class A { int n = 3; } class B { int n = 4; } class V extends B {}"),
            new Change(
                    "superclasses are inserted",
                    "class V { int n = 1; String s = \"a\"; long t = 1; }",
                    "abstract class A { int n = 2; } class B extends A { String s = \"b\"; }"
                            + " class V extends B { long t = 2; }"),
            new Change(
                    "a field moves to a generic superclass",
                    "class V { Long id = 1L; }",
                    "class B<T> { T id; } class V extends B<Long> { { id = 2L; } }"),
            new Change(
                    "a field moves and is widened",
                    "class V { int n = 1; }",
                    "class B { long n = 2; } class V extends B {}"),
            new Change(
                    "a field moves in an object inside collections",
                    "class P { int n = 1; } class V { P p = new P(); List<P> l = List.of(new P()); P[] a = {p};"
                            + " Map<String, P> m = Map.of(\"k\", new P()); }",
                    "class B { int n = 2; } class P extends B {} class V { P p = new P(); P[] a = {p};"
                            + " List<P> l = List.of(new P()); Map<String, P> m = Map.of(\"k\", new P()); }"),
            new Change(
                    "a field moves in a collection of the application's own",
                    "class V extends AbstractList<String> { int n = 1; " + LIST + " }",
                    "abstract class B extends AbstractList<String> { int n = 2; } class V extends B { " + LIST + " }"),
            new Change(
                    "a class becomes a record",
                    "class B { int n = 1; } class V extends B { String s = \"a\"; }",
                    "record V(String s, int n) { V() { this(\"b\", 2); } }"),
            new Change(
                    "a field's class is renamed",
                    "record P(int n) {} class V { P p = new P(1); }",
                    "record Q(int n) {} class V { Q p = new Q(2); }"),
            new Change(
                    "enum constants are added and reordered",
                    "enum E { A, B } class V { E e = E.B; E[] a = {e}; EnumSet<E> s = EnumSet.of(e);"
                            + " Map<E, E> m = new EnumMap<>(Map.of(e, e)); }",
                    "enum E { N, B {}, A } class V { E e = E.A; E[] a = {e}; EnumSet<E> s = EnumSet.of(e);"
                            + " Map<E, E> m = new EnumMap<>(Map.of(e, e)); }"),
            new Change(
                    "the class of a hidden field is renamed",
                    "class B { int n = 1; } class V extends B { int n = 2; }",
                    "class A { int n = 3; } class V extends A { int n = 4; }"),
            new Change(
                    "the class of a hidden field is renamed past its subclass",
                    "class B { int n = 1; } class V extends B { int n = 2; }",
                    "class Z { int n = 3; } class V extends Z { int n = 4; }",
                    "'n'",
                    "One hides another"),
            new Change(
                    "a field comes to hide another",
                    "class B { int n = 1; } class V extends B {}",
                    "class B { int n = 2; } class V extends B { int n = 3; }",
                    "'n'",
                    "One hides another"),
            new Change(
                    "a field gets a class with other fields",
                    "record P(int p) {} record Q(int q) {} class V { P m = new P(1); }",
                    "record P(int p) {} record Q(int q) {} class V { Q m = new Q(2); }",
                    "$P",
                    "$Q",
                    "type has changed"),
            new Change(
                    "a field moves in a class with readObject",
                    "class B implements Serializable {} class V extends B { int n = 1; " + READ_OBJECT + " }",
                    "class B implements Serializable { int n = 2; } class V extends B { " + READ_OBJECT + " }",
                    "'n'",
                    "has moved"),
            new Change(
                    "the superclass of a class with readObject is renamed",
                    "class A implements Serializable { int n = 1; } class V extends A { " + READ_OBJECT + " }",
                    "class B implements Serializable { int n = 2; } class V extends B { " + READ_OBJECT + " }",
                    "'n'",
                    "has moved"),
            new Change(
                    "fields of a class with readObject get unrelated types",
                    "class V implements Serializable { char c = 'a'; Number n = 1; " + READ_OBJECT + " }",
                    "class V implements Serializable { Number c = 1; char n = 'b'; " + READ_OBJECT + " }",
                    "type has changed"),
            new Change(
                    "a field moves in a subclass of HashMap",
                    "class B extends HashMap<String, String> {} class V extends B { int n = 1; }",
                    "class B extends HashMap<String, String> { int n = 2; } class V extends B {}",
                    "'n'",
                    "has moved"));

    private static Release older;
    private static Release newer;

    @BeforeAll
    static void compile(@TempDir Path oldClasses, @TempDir Path newClasses) throws Exception {
        Map<String, String> before = new HashMap<>();
        Map<String, String> after = new HashMap<>();
        for (Change change : CHANGES) {
            before.put(change.className(), members(change.before()));
            after.put(change.className(), members(change.after()));
        }
        older = Release.compile(oldClasses, before);
        newer = Release.compile(newClasses, after);
    }

    private static String members(String classes) {
        return classes.replace("class ", "static class ") + " public static Object make() { return new V(); }";
    }

    @ParameterizedTest
    @FieldSource("CHANGES")
    void valueArrivesOrIsRefused(Change change) throws Exception {
        check(change, older, newer);
        check(change, newer, older);
    }

    private static void check(Change change, Release writer, Release reader) throws Exception {
        Object made = make(change, writer);
        Object own = make(change, reader);
        List<UnaryOperator<Object>> routes = List.of(
                value -> reader.codec().decodeValue(writer.codec().encodeValue(value)),
                value -> reader.codec().decodeFunction(writer.codec().encodeFunction(value)));
        for (UnaryOperator<Object> route : routes) {
            for (Object value : List.of(made, new ArrayList<>(List.of(made, make(change, writer))), made)) {
                if (change.refusal().length == 0) {
                    assertThat(Contents.of(route.apply(value))).isEqualTo(Contents.of(value));
                } else {
                    assertThatExceptionOfType(GridSerializationException.class)
                            .isThrownBy(() -> route.apply(value))
                            .withMessageContainingAll(change.refusal());
                }
            }
        }
        assertThat(Contents.of(reader.codec().decodeValue(reader.codec().encodeValue(own))))
                .as("the reader's own version")
                .isEqualTo(Contents.of(own));
    }

    private static Object make(Change change, Release release) throws ReflectiveOperationException {
        return release.loader()
                .loadClass("app." + change.className())
                .getMethod("make")
                .invoke(null);
    }
}
