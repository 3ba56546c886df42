package io.mapgrid.internal.codec;

import static io.mapgrid.internal.codec.Samples.CODEC;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.management.ThreadMXBean;
import example.shop.Shop;
import io.mapgrid.GridSerializationException;
import java.lang.management.ManagementFactory;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Seeded fuzzing: {@code -Dfuzz.seed} and {@code -Dfuzz.rounds} give other and longer runs. */
@Tag("slow")
class DamagedBytesTests {

    private static final long SEED = Long.getLong("fuzz.seed", 1);
    private static final int ROUNDS = Integer.getInteger("fuzz.rounds", 20_000);
    private static final long MOST_ALLOCATED = 64 << 20;
    private static final ThreadMXBean THREADS = (ThreadMXBean) ManagementFactory.getThreadMXBean();

    @Test
    void damagedKeyReadsOrIsRefused() {
        List<Bytes> intact =
                Samples.keys().values().stream().map(CODEC::encodeKey).toList();

        assertThat(refusals(intact, ROUNDS, CODEC::decodeKey)).isBetween(ROUNDS / 4, ROUNDS - 1);
    }

    @Test
    void damagedValueReadsOrIsRefusedAndHarmsNoLaterRead() {
        List<Object> values = ValueTests.values().map(row -> row[0]).toList();
        List<Bytes> intact = values.stream().map(CODEC::encodeValue).toList();

        assertThat(refusals(intact, ROUNDS, CODEC::decodeValue)).isBetween(ROUNDS / 4, ROUNDS - 1);
        for (int i = 0; i < values.size(); i++) {
            assertThat(CODEC.<Object>decodeValue(intact.get(i))).isEqualTo(values.get(i));
        }
    }

    @Test
    void damagedFunctionReadsOrIsRefused() {
        List<Bytes> intact = List.of(CODEC.encodeFunction(new Shop.Both(Shop.add(Samples.PRODUCT), Shop.add(1))));

        assertThat(refusals(intact, ROUNDS / 10, CODEC::decodeFunction)).isPositive();
    }

    @Test
    void damagedFailureStillGivesAnException() {
        Throwable failure = new Shop.OutOfStock(Samples.SKU, 1);
        failure.setStackTrace(Arrays.copyOf(failure.getStackTrace(), 2));

        assertThat(refusals(List.of(CODEC.encodeFailure(failure)), ROUNDS / 10, CODEC::decodeFailure))
                .isZero();
    }

    private static int refusals(List<Bytes> intact, int rounds, Function<Bytes, Object> decoder) {
        intact.forEach(bytes -> assertThat(decoder.apply(bytes)).isNotNull());
        Random random = new Random(SEED);
        int refused = 0;
        for (int round = 0; round < rounds; round++) {
            byte[] damaged = damage(intact.get(random.nextInt(intact.size())).toArray(), random);
            long before = THREADS.getCurrentThreadAllocatedBytes();
            try {
                assertThat(decoder.apply(Bytes.of(damaged)) != null).isTrue();
            } catch (GridSerializationException e) {
                refused++;
            } catch (RuntimeException | Error e) {
                throw new AssertionError("On " + HexFormat.of().formatHex(damaged), e);
            }
            assertThat(THREADS.getCurrentThreadAllocatedBytes() - before)
                    .as(() -> "bytes allocated for " + HexFormat.of().formatHex(damaged))
                    .isLessThan(MOST_ALLOCATED);
        }
        return refused;
    }

    private static byte[] damage(byte[] bytes, Random random) {
        int at = random.nextInt(bytes.length);
        switch (random.nextInt(5)) {
            case 0 -> {
                return Arrays.copyOf(bytes, at);
            }
            case 1 -> bytes[at] ^= (byte) (1 << random.nextInt(8));
            case 2 -> {
                for (int i = 0; i < 3; i++) {
                    bytes[random.nextInt(bytes.length)] = (byte) random.nextInt(256);
                }
            }
            case 3 -> System.arraycopy(bytes, random.nextInt(at + 1), bytes, at, random.nextInt(bytes.length - at));
            default -> {
                // Where a length stood, this makes it about a thousand million.
                byte[] huge = {(byte) 0xFE, (byte) 0xFF, (byte) 0xFF, (byte) 0xFF, 3};
                byte[] longer = Arrays.copyOf(bytes, bytes.length + huge.length - 1);
                System.arraycopy(huge, 0, longer, at, huge.length);
                System.arraycopy(bytes, at + 1, longer, at + huge.length, bytes.length - at - 1);
                return longer;
            }
        }
        return bytes;
    }
}
