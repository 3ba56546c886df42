package io.mapgrid.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.GridSerializationException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** One field changes from each of these types to each other. It keeps its value, or the read is refused. */
@Tag("slow")
class FieldTypeChangeTests {

    private static final String FIELDS = """
            int = 70000
            long = 5000000000L
            Long = 7L
            double = 1.5
            char = 'c'
            Character = 'd'
            String = "A"
            BigDecimal = new BigDecimal("2.5")
            Number = 5
            Object = new P(3)
            E = E.A
            F = F.B
            P = new P(1)
            Q = new Q(2)
            Date = new Date(0)
            Instant = Instant.EPOCH
            List<String> = List.of("A")
            Set<String> = Set.of("A")
            List<Long> = List.of(1L)
            List<E> = List.of(E.A)
            List<P> = List.of(new P(1))
            Collection<P> = List.of(new P(1))
            Map<String, P> = Map.of("k", new P(1))
            Optional<P> = Optional.of(new P(1))
            int[] = {1}
            P[] = {new P(1)}
            E[] = {E.A}
            """;

    private static final String MODEL = """
            enum E { A, B } enum F { B, C } record P(int p) {} record Q(int q) {}
            static class Plain { int a; String b; TYPE m; String z; }
            record Rec(int a, String b, TYPE m, String z) {}
            static TYPE M = VALUE;
            public static Object plain() { Plain v = new Plain(); v.a = 11; v.b = "b"; v.m = M; v.z = "z"; return v; }
            public static Object record() { return new Rec(11, "b", M, "z"); }
            """;

    private static final List<String> BRIDGED = List.of(
            "int to long",
            "int to Long",
            "Long to int",
            "int to double",
            "int to Number",
            "E to String",
            "F to E",
            "P to Object",
            "Object to P",
            "List<P> to Collection<P>");

    private static final Map<String, Release> RELEASES = new LinkedHashMap<>();

    @BeforeAll
    static void compile(@TempDir Path classes) throws Exception {
        for (String line : FIELDS.lines().toList()) {
            String[] field = line.split(" = ", 2);
            String members = MODEL.replace("TYPE", field[0]).replace("VALUE", field[1]);
            RELEASES.put(field[0], Release.compile(Files.createTempDirectory(classes, "v"), members));
        }
    }

    @ParameterizedTest
    @CsvSource({"plain, false", "plain, true", "record, false", "record, true"})
    void valueIsKeptOrRefused(String kind, boolean asFunction) throws Exception {
        Set<String> read = new HashSet<>();
        for (Map.Entry<String, Release> writer : RELEASES.entrySet()) {
            Object value = writer.getValue().make(kind);
            Codec from = writer.getValue().codec();
            Bytes bytes = asFunction ? from.encodeFunction(value) : from.encodeValue(value);
            for (Map.Entry<String, Release> reader : RELEASES.entrySet()) {
                String change = writer.getKey() + " to " + reader.getKey();
                Codec to = reader.getValue().codec();
                try {
                    Object arrived = asFunction ? to.decodeFunction(bytes) : to.decodeValue(bytes);
                    assertThat(text(arrived)).as(change).isEqualTo(text(value));
                    read.add(change);
                } catch (GridSerializationException e) {
                    assertThat(e).as(change).hasMessageContaining("field's type");
                }
            }
        }
        assertThat(read).containsAll(BRIDGED);
        RELEASES.keySet().forEach(type -> assertThat(read).contains(type + " to " + type));
    }

    /** The same for a number and its text, and for a whole number of any type. */
    private static String text(Object value) {
        return Contents.of(value)
                .replace("'", "")
                .replace("5.0E9", "5000000000")
                .replace(".0 ", " ");
    }
}
