package io.mapgrid.internal.codec;

import static io.mapgrid.internal.codec.Samples.CODEC;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.TreeMap;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Bytes that released versions wrote. If one of these fails, mend the code: members of two releases would disagree. */
class GoldenBytesTests {

    private static final Properties GOLDEN = new Properties();

    @BeforeAll
    static void load() throws IOException {
        try (InputStream in = GoldenBytesTests.class.getResourceAsStream("golden.properties")) {
            GOLDEN.load(in);
        }
    }

    @Test
    void keysKeepTheirBytesAndHashes() {
        Map<String, String> actual = new TreeMap<>();
        Samples.keys().forEach((name, key) -> {
            Bytes bytes = CODEC.encodeKey(key);
            actual.put("key." + name, hex(bytes) + " " + bytes.hashCode());
        });

        assertThat(GOLDEN).containsAllEntriesOf(actual);
    }

    @Test
    void directValuesKeepTheirBytes() {
        assertThat(hex(CODEC.encodeValue("hi"))).isEqualTo("406869");
        assertThat(hex(CODEC.encodeValue(new byte[] {1, -1}))).isEqualTo("4101ff");
        assertThat(hex(CODEC.encodeValue(42L))).isEqualTo("0654");
        assertThat(hex(CODEC.encodeValue(1.0))).isEqualTo("083ff0000000000000");
    }

    /** Fory may come to write these otherwise, but it must go on reading them. */
    @Test
    void valuesOfEarlierReleasesStillRead() {
        assertThat(read("value.record")).isEqualTo(Samples.PRODUCT);
        assertThat(read("value.nested-record")).isEqualTo(Samples.ORDER);
        assertThat(read("value.jdk-types"))
                .isEqualTo(List.of(
                        Samples.keys().get("sql-timestamp"),
                        Samples.keys().get("zoned-date-time"),
                        Samples.keys().get("locale"),
                        Samples.keys().get("map"),
                        Samples.keys().get("declared-collections")));
    }

    private static Object read(String name) {
        return CODEC.decodeValue(Bytes.of(HexFormat.of().parseHex(GOLDEN.getProperty(name))));
    }

    private static String hex(Bytes bytes) {
        return HexFormat.of().formatHex(bytes.toArray());
    }
}
