package io.mapgrid.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import io.mapgrid.GridSerializationException;
import io.mapgrid.config.GridConfig;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class HeldReaderTests {

    private static final Codec CODEC = new Codec(GridConfig.builder()
            .serialization(types -> types.allowedPackage(HeldReaderTests.class.getPackageName()))
            .build());

    private static Runnable whileReading = () -> {};

    record Note(int number, String text) {}

    record Flat(boolean z, byte b, char c, short s, int i, long l, float f, double d, String first, String last) {}

    record Letter(Note first, Trigger trigger, Note last) {}

    record Trigger(int unused) {
        Trigger {
            whileReading.run();
        }
    }

    @Test
    void otherThreadsAndLaterCallsDecodeBesideTheOneThatHoldsIt() {
        List<Note> notes = IntStream.range(0, 20_000)
                .mapToObj(i -> new Note(i, "note " + i))
                .toList();
        List<Bytes> encoded = notes.stream().map(CODEC::encodeValue).toList();
        Supplier<List<Note>> decodeAll;

        try (HeldReader reader = new HeldReader()) {
            decodeAll = () -> encoded.stream()
                    .<Note>map(bytes -> CODEC.decodeValue(bytes, reader))
                    .toList();
            var beside = CompletableFuture.supplyAsync(decodeAll, task -> new Thread(task).start());
            assertThat(decodeAll.get()).isEqualTo(notes);
            assertThat(beside.join()).isEqualTo(notes);
        }

        assertThat(decodeAll.get()).isEqualTo(notes);
    }

    @Test
    void flatRecordsAreReadTheShortWayAmongOtherValues() {
        List<Object> values = List.of(
                new Flat(true, (byte) 1, 'a', (short) 2, 3, 4, 5, 6, "first", "last"),
                new Flat(
                        false,
                        (byte) -1,
                        '\u20ac',
                        (short) -2,
                        Integer.MIN_VALUE,
                        Long.MAX_VALUE,
                        Float.NaN,
                        -0.0,
                        null,
                        ""),
                new Note(1, "another class"),
                "a string",
                new Flat(true, (byte) 0, '0', (short) 0, 0, -1, 0, 0, "\u20ac \ud800", "x".repeat(70_000)),
                new Letter(new Note(2, "first"), new Trigger(0), null),
                new Flat(true, (byte) 1, 'a', (short) 2, 3, 4, 5, 6, "same", "same"));

        try (HeldReader reader = new HeldReader()) {
            for (Object value : values) {
                Bytes bytes = CODEC.encodeValue(value);
                assertThat(CODEC.<Object>decodeValue(bytes, reader)).isEqualTo(value);
                assertThat(reader.readFlat(bytes, Thread.currentThread().getContextClassLoader()))
                        .isEqualTo(value instanceof Flat ? value : null);
            }
        }
    }

    @Test
    void aFlatRecordOfAnotherLengthIsRefused() {
        Bytes whole = CODEC.encodeValue(new Note(1, "some text"));

        try (HeldReader reader = new HeldReader()) {
            for (int length = 0; length < whole.length() + 2; length++) {
                assertThat(CODEC.<Note>decodeValue(whole, reader)).isEqualTo(new Note(1, "some text"));
                Bytes other = Bytes.of(Arrays.copyOf(whole.toArray(), whole.length() + 2), 0, length);
                if (length != whole.length()) {
                    assertThatExceptionOfType(GridSerializationException.class)
                            .isThrownBy(() -> CODEC.decodeValue(other, reader));
                }
            }
        }
    }

    @Test
    void aFlatRecordsConstructorRefusesItAsInAnOrdinaryRead() {
        Bytes bytes = CODEC.encodeValue(new Trigger(1));

        try (HeldReader reader = new HeldReader()) {
            assertThat(CODEC.<Trigger>decodeValue(bytes, reader)).isEqualTo(new Trigger(1));
            whileReading = () -> {
                throw new IllegalArgumentException("no longer valid");
            };
            assertThatExceptionOfType(GridSerializationException.class)
                    .isThrownBy(() -> CODEC.decodeValue(bytes, reader))
                    .withMessageContaining("no longer valid");
            whileReading = () -> {};
            assertThat(CODEC.<Trigger>decodeValue(bytes, reader)).isEqualTo(new Trigger(1));
        } finally {
            whileReading = () -> {};
        }
    }

    @Test
    void flatRecordsMayAddUpToMoreThanTheHeapBudgetOfOneValue() {
        Codec codec = new Codec(GridConfig.builder()
                .serialization(types -> types.allowedPackage(HeldReaderTests.class.getPackageName()))
                .limits(limits -> limits.valueSize(1 << 20))
                .build());
        Flat flat = new Flat(true, (byte) 1, 'a', (short) 2, 3, 4, 5, 6, "first", "last");
        Bytes bytes = codec.encodeValue(flat);

        try (HeldReader reader = new HeldReader()) {
            assertThat(IntStream.range(0, 2_000_000).allMatch(i -> flat.equals(codec.decodeValue(bytes, reader))))
                    .isTrue();
        }
    }

    @Test
    void itServesAReadWithinAReadAndOneAfterAFailure() {
        Note note = new Note(1, "inner");
        Letter letter = new Letter(new Note(2, "first"), new Trigger(0), new Note(3, "last"));
        Bytes inner = CODEC.encodeValue(note);
        Bytes outer = CODEC.encodeValue(letter);
        Bytes cut = Bytes.of(outer.array(), outer.offset(), outer.length() - 3);

        try (HeldReader reader = new HeldReader()) {
            assertThatExceptionOfType(GridSerializationException.class)
                    .isThrownBy(() -> CODEC.decodeValue(cut, reader));
            whileReading =
                    () -> assertThat(CODEC.<Note>decodeValue(inner, reader)).isEqualTo(note);
            assertThat(CODEC.<Letter>decodeValue(outer, reader)).isEqualTo(letter);
        } finally {
            whileReading = () -> {};
        }
    }
}
