package example.values;

import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.internal.codec.Bytes;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * What release 0.2.0 wrote for the libraries' types. If one of these fails, mend the code. New samples go at the end of their
 * list, and {@code target/golden.properties} then has the lines to add.
 */
class GoldenTests {

    private static final Map<String, Object> SAMPLES = new TreeMap<>();
    private static final Properties GOLDEN = new Properties();

    private static void collectSamples() throws Exception {
        Map.of(
                        "key.kotlin", KotlinTests.values(),
                        "key.guava-jackson-protobuf", GuavaJacksonProtobufTests.values(),
                        "key.spring", SpringTests.keys(),
                        "value.spring", SpringTests.values())
                .forEach((group, values) -> {
                    List<?> list = values.toList();
                    for (int i = 0; i < list.size(); i++) {
                        SAMPLES.put("%s.%02d".formatted(group, i), list.get(i));
                        SAMPLES.put("%s.%02d".formatted(group.replace("key.", "value.of-key."), i), list.get(i));
                    }
                });
    }

    @BeforeAll
    static void load() throws Exception {
        collectSamples();
        Files.write(
                Path.of("target/golden.properties"),
                names().map(name -> name + "=" + write(name)).toList());
        try (InputStream in = GoldenTests.class.getResourceAsStream("golden-0.2.0.properties")) {
            GOLDEN.load(in);
        }
    }

    static Stream<String> names() {
        return SAMPLES.keySet().stream();
    }

    private static String write(String name) {
        Object sample = SAMPLES.get(name);
        Bytes bytes = name.startsWith("key.") ? Copies.WRITER.encodeKey(sample) : Copies.WRITER.encodeValue(sample);
        return HexFormat.of().formatHex(bytes.toArray());
    }

    @ParameterizedTest
    @MethodSource("names")
    void keyKeepsItsBytesAndValueStillReads(String name) {
        if (name.startsWith("key.")) {
            assertThat(write(name)).isEqualTo(GOLDEN.getProperty(name));
        } else {
            Bytes released = Bytes.of(HexFormat.of().parseHex(GOLDEN.getProperty(name)));
            assertThat(Copies.READER.<Object>decodeValue(released)).isEqualTo(SAMPLES.get(name));
        }
    }
}
