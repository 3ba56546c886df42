package io.mapgrid.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;

import example.shop.Archive;
import example.shop.Shop;
import java.io.IOException;
import java.io.InputStream;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.Calendar;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** What release 0.1.0 wrote. If one of these fails, mend the code: members of two releases would disagree. */
class GoldenValuesTests {

    private static final Map<String, Object> OBJECTS = GoldenValues.all();
    private static final Properties GOLDEN = new Properties();
    private static final Properties WRITTEN = new Properties(GOLDEN);
    private static final Codec READER = GoldenValues.newCodec();

    @BeforeAll
    static void load() throws IOException {
        try (InputStream in = GoldenValuesTests.class.getResourceAsStream("golden-values-0.1.0.properties")) {
            GOLDEN.load(in);
        }
        try (InputStream in = GoldenValuesTests.class.getResourceAsStream("golden-values-0.2.0.properties")) {
            WRITTEN.load(in);
        }
    }

    static Set<String> names() {
        return OBJECTS.keySet();
    }

    @Test
    void everyEntryOfTheFileIsChecked() {
        assertThat(GOLDEN.stringPropertyNames()).isEqualTo(names());
    }

    @ParameterizedTest
    @MethodSource("names")
    void releasedBytesRead(String name) {
        Bytes bytes = Bytes.of(HexFormat.of().parseHex(GOLDEN.getProperty(name)));
        Object read;
        if (name.startsWith("failure.")) {
            read = READER.decodeFailure(bytes);
        } else {
            read = name.startsWith("function.") ? READER.decodeFunction(bytes) : READER.decodeValue(bytes);
        }

        assertThat(describe(read)).isEqualTo(describe(OBJECTS.get(name)));
    }

    /** The same bytes are the proof that the release reads what this one writes. Check any others with its jar. */
    @ParameterizedTest
    @MethodSource("names")
    void sameBytesAreWritten(String name) {
        assertThat(HexFormat.of()
                        .formatHex(GoldenValues.write(name, OBJECTS.get(name)).toArray()))
                .isEqualTo(WRITTEN.getProperty(name));
    }

    private static String describe(Object object) {
        if (object instanceof Shop.Box box) {
            return "Box " + describe(box.content());
        } else if (object instanceof Shop.Rule rule) {
            return "Rule " + rule.apply(5);
        } else if (object instanceof Shop.Node node) {
            return "Node " + node.equals(node.next) + node.peers.equals(List.of(node));
        } else if (object instanceof Archive.Streamed) {
            return object.toString();
        } else if (object instanceof Calendar calendar) {
            return calendar.toInstant() + calendar.getTimeZone().getID();
        } else if (object instanceof Throwable failure) {
            return failure
                    + Arrays.toString(failure.getStackTrace())
                    + Contents.of(failure)
                    + (failure instanceof SQLException sql ? sql.getSQLState() + sql.getErrorCode() : "")
                    + Arrays.toString(failure.getSuppressed())
                    + describe(failure.getCause());
        }
        // A view comes back as a plain collection.
        boolean container = object instanceof Iterable || object instanceof Map || object instanceof Map.Entry;
        return (object == null || (container && Shape.isJdk(object.getClass()))
                        ? ""
                        : object.getClass().getName())
                + Contents.of(object);
    }
}
