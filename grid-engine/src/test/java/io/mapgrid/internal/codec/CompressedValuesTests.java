package io.mapgrid.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.management.ThreadMXBean;
import io.mapgrid.GridSerializationException;
import io.mapgrid.config.GridConfig;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import net.jpountz.lz4.LZ4Factory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CompressedValuesTests {

    private static final int HEADER = 9;
    private static final String TEXT = IntStream.range(0, 100)
            .mapToObj(i -> "{\"id\":" + i * i + ",\"name\":\"item-" + i % 7 + "\"}")
            .collect(Collectors.joining(","));

    private final Codec codec = new Codec(GridConfig.builder().build());
    private final Bytes plain = codec.encodeValue(TEXT);
    private final Bytes compressed = CompressedValues.compress(plain);

    @Test
    void eachKindOfValueReadsBackFromTheMiddleOfAnArray() {
        for (Object value : List.of(TEXT, new byte[5000], List.of(TEXT, 1L), TEXT + '\ud800')) {
            Bytes encoded = codec.encodeValue(value);
            Bytes small = CompressedValues.compress(padded(encoded));

            assertThat(small.array()).hasSize(small.length()).hasSizeLessThan(encoded.length() / 2);
            assertThat(CompressedValues.savedBytes(padded(small))).isEqualTo(encoded.length() - small.length());
            assertThat(CompressedValues.compress(small)).isSameAs(small);
            assertThat(codec.<Object>decodeValue(padded(small))).isEqualTo(value);
        }
    }

    @Test
    void theFormatStaysReadable() {
        Bytes golden = Bytes.of(HexFormat.of().parseHex("6300000065282de6933f40616202004a506261626162"));

        assertThat(codec.<String>decodeValue(golden)).isEqualTo("ab".repeat(50));
    }

    @Test
    void aValueThatHardlyShrinksStaysAsItIs() {
        byte[] noise = new byte[10_000];
        new Random(1).nextBytes(noise);
        for (Object value : List.of(noise, Arrays.copyOf(noise, 11_000), "", 1L)) {
            Bytes encoded = codec.encodeValue(value);

            assertThat(CompressedValues.compress(encoded)).isSameAs(encoded);
        }
    }

    @Test
    void aValueIsTheSameInEveryFormAndByEveryCompressor() {
        byte[] block = LZ4Factory.safeInstance().highCompressor().compress(plain.toArray());
        Bytes byAnother = Bytes.of(ByteBuffer.allocate(HEADER + block.length)
                .put(compressed.array(), 0, HEADER)
                .put(block)
                .array());
        Bytes other = codec.encodeValue(TEXT.replace("item-3", "item-9"));
        List<Bytes> forms = List.of(plain, compressed, byAnother);

        assertThat(forms).doesNotHaveDuplicates();
        for (Bytes one : forms) {
            assertThat(codec.<String>decodeValue(one)).isEqualTo(TEXT);
            assertThat(forms).allMatch(form -> CompressedValues.same(one, padded(form)));
            assertThat(Arrays.asList(other, CompressedValues.compress(other), Bytes.EMPTY, null))
                    .noneMatch(form -> CompressedValues.same(one, form) || CompressedValues.same(form, one));
        }
    }

    @Test
    void damageNeverGivesAnotherValue() {
        int refused = 0;
        for (int bit = Byte.SIZE; bit < compressed.length() * Byte.SIZE; bit++) {
            byte[] bytes = compressed.toArray();
            bytes[bit / Byte.SIZE] ^= (byte) (1 << bit % Byte.SIZE);
            try {
                // A match may be moved to another place that has the same bytes.
                assertThat(codec.<String>decodeValue(Bytes.of(bytes))).isEqualTo(TEXT);
            } catch (GridSerializationException e) {
                assertThat(e).hasMessageContaining("compressed form is damaged");
                assertThat(CompressedValues.same(plain, Bytes.of(bytes))).isFalse();
                refused++;
            }
        }
        assertThat(refused).isGreaterThan(compressed.length() * 7);
        for (int length = 1; length < compressed.length(); length++) {
            assertDamaged(Bytes.of(compressed.array(), 0, length));
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {-1, 0, 1, 30_000_000, 1 << 30, Integer.MAX_VALUE})
    void aFalseLengthIsNotAllocated(int length) {
        Bytes lying =
                Bytes.of(ByteBuffer.wrap(compressed.toArray()).putInt(1, length).array());
        ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
        long before = threads.getCurrentThreadAllocatedBytes();

        assertDamaged(lying);

        assertThat(threads.getCurrentThreadAllocatedBytes() - before).isLessThan(10_000_000);
    }

    @Test
    void largeValuesThatShrinkAlmostToNothingAreReadWhateverTheReadersLimit() {
        Codec strict = new Codec(
                GridConfig.builder().limits(limits -> limits.valueSize(1000)).build());
        Random random = new Random(1);
        for (int run : new int[] {0, 14, 15, 16, 269, 270, 271, 5000}) {
            byte[] value = new byte[1_200_000];
            for (int at = 0; at < value.length - run; at += 100_000 + random.nextInt(300)) {
                byte[] noise = new byte[run];
                random.nextBytes(noise);
                System.arraycopy(noise, 0, value, at, run);
            }
            Bytes small = CompressedValues.compress(codec.encodeValue(value));

            assertThat(small.length()).isLessThan(value.length / 10);
            assertThat(Arrays.equals(strict.<byte[]>decodeValue(padded(small)), value))
                    .isTrue();
        }
    }

    @Test
    void aFieldThatTheReaderLacksIsNoticed(@TempDir Path directory) throws IOException, ReflectiveOperationException {
        String text = "public String text = \"x\".repeat(3000); public static Object one() { return new Model(); }";
        Release newer =
                Release.compile(Files.createDirectory(directory.resolve("new")), text + " public int more = 1;");
        Release older = Release.compile(Files.createDirectory(directory.resolve("old")), text);
        Bytes small = CompressedValues.compress(newer.codec().encodeValue(newer.make("one")));

        assertThat(small.length()).isLessThan(1000);
        assertThat(older.codec().<Object>decodeValue(small)).hasFieldOrPropertyWithValue("text", "x".repeat(3000));
        assertThatThrownBy(() -> older.codec().decodeValueWhole(small)).hasMessageContaining("more");
    }

    private void assertDamaged(Bytes bytes) {
        assertThatThrownBy(() -> codec.decodeValue(bytes))
                .isInstanceOf(GridSerializationException.class)
                .hasMessageContaining("compressed form is damaged");
    }

    private static Bytes padded(Bytes bytes) {
        byte[] array = new byte[bytes.length() + 20];
        System.arraycopy(bytes.array(), bytes.offset(), array, 7, bytes.length());
        return Bytes.of(array, 7, bytes.length());
    }
}
