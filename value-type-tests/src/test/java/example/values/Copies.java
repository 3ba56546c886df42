package example.values;

import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.config.GridConfig;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Codec;
import java.util.ArrayList;
import java.util.List;

/** Sends objects from one member's codec to another's. Neither lists more than the application's own package. */
final class Copies {

    static final Codec WRITER = listing("example.values");

    /** Shares nothing with the writer, since its settings differ. */
    static final Codec READER = listing("example.values", "example.other");

    record Box(Object content) {}

    private Copies() {}

    static Codec listing(String... packages) {
        return new Codec(GridConfig.builder()
                .serialization(s -> s.allowedPackages(List.of(packages)))
                .build());
    }

    static <T> T of(T value) {
        return READER.decodeValue(WRITER.encodeValue(value));
    }

    /** Alone, in a field, twice in a list, and by Fory's other way of writing. */
    static void assertValue(Object value) {
        for (Object whole : List.of(value, new Box(value), new ArrayList<>(List.of(value, value)))) {
            assertThat(of(whole)).isEqualTo(whole);
        }
        assertThat(READER.<Object>decodeFunction(WRITER.encodeFunction(value))).isEqualTo(value);
    }

    static void assertKey(Object part) {
        Object key = new org.springframework.cache.interceptor.SimpleKey(part, 1);
        Bytes bytes = WRITER.encodeKey(key);
        Object read = READER.decodeKey(bytes);

        // Comparing, hashing and printing fill the caches that many of these classes have.
        assertThat(read).isEqualTo(key);
        assertThat(part.hashCode() + part.toString()).isNotEmpty();
        assertThat(WRITER.encodeKey(key)).isEqualTo(bytes);
        assertThat(READER.encodeKey(read)).isEqualTo(bytes);
    }
}
