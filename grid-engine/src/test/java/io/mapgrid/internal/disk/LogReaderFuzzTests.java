package io.mapgrid.internal.disk;

import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.testing.SimulatedDisk;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;

/** Whatever is done to the files, the reader gives a prefix of what was written with all that was synced, or refuses. */
class LogReaderFuzzTests {
    private static final int SEEDS = Integer.getInteger("fuzz.seeds", 3000);

    private final SimulatedDisk disk = new SimulatedDisk("disk", 1 << 24);

    private record Written(List<Bytes> frames, int synced) {}

    private Written write(Random random) throws IOException {
        disk.restore(Map.of());
        List<Bytes> frames = new ArrayList<>();
        int synced = 0;
        LogFiles files = LogFiles.open(disk.mount(), "c", 1);
        files.beginWriting();
        for (int left = random.nextInt(1, 12); left > 0; left--) {
            byte[] frame = new byte[FrameHeader.SIZE + random.nextInt(1, 1500)];
            random.nextBytes(frame);
            files.append(Bytes.of(frame));
            frames.add(Bytes.of(frame, FrameHeader.SIZE, frame.length - FrameHeader.SIZE));
            int next = random.nextInt(8);
            if (next == 0) {
                files.roll();
            } else if (next < 3) {
                files.sync();
                files.attest();
            }
            synced = next < 3 ? frames.size() : synced;
        }
        disk.kill();
        return new Written(frames, synced);
    }

    private List<Bytes> read() throws IOException {
        List<Bytes> frames = new ArrayList<>();
        try (LogFiles files = LogFiles.open(disk.mount(), "c", 1)) {
            files.replay(frames::add);
        }
        frames.removeIf(frame -> frame.length() == 0);
        return frames;
    }

    private static void assertPrefix(List<Bytes> read, Written written, int least, int seed) {
        assertThat(read.size())
                .as("seed %d", seed)
                .isBetween(least, written.frames().size());
        assertThat(read).as("seed %d", seed).isEqualTo(written.frames().subList(0, read.size()));
    }

    @Test
    void aPowerCutIsNeverTakenForDamage() throws IOException {
        for (int seed = 0; seed < SEEDS; seed++) {
            Random random = new Random(seed);
            Written written = write(random);
            disk.cutPower(random);
            assertPrefix(read(), written, written.synced(), seed);
        }
    }

    @Test
    void aFlippedBitLosesNothingSilentlyThatWasSynced() throws IOException {
        int refusals = 0;
        for (int seed = 0; seed < SEEDS; seed++) {
            Random random = new Random(seed);
            Written written = write(random);
            Map<String, byte[]> files = disk.contents();
            byte[] file = anyOf(files, random).getValue();
            int at = random.nextInt(file.length);
            file[at] = (byte) (file[at] ^ (1 << random.nextInt(8)));
            disk.restore(files);
            try {
                assertPrefix(read(), written, written.synced(), seed);
            } catch (UnusableDirectoryException e) {
                assertThat(e).hasMessageMatching(".*(disk/.* at offset \\d+|newer release).*");
                refusals++;
            }
        }
        assertThat(refusals).isGreaterThan(SEEDS / 2);
    }

    @Test
    void noOtherDamageGivesAWrongRecordOrAnotherException() throws IOException {
        for (int seed = 0; seed < SEEDS; seed++) {
            Random random = new Random(seed);
            Written written = write(random);
            Map<String, byte[]> files = disk.contents();
            for (int times = random.nextInt(1, 4); times > 0; times--) {
                Map.Entry<String, byte[]> file = anyOf(files, random);
                file.setValue(mangled(file.getValue(), random));
            }
            disk.restore(files);
            try {
                assertPrefix(read(), written, 0, seed);
            } catch (UnusableDirectoryException e) {
                assertThat(e).hasMessageContaining("disk/");
            }
        }
    }

    private static Map.Entry<String, byte[]> anyOf(Map<String, byte[]> files, Random random) {
        return files.entrySet().stream()
                .skip(random.nextInt(files.size()))
                .findFirst()
                .orElseThrow();
    }

    private static byte[] mangled(byte[] bytes, Random random) {
        int from = random.nextInt(bytes.length + 1);
        int to = random.nextInt(from, bytes.length + 1);
        byte[] changed = Arrays.copyOf(bytes, bytes.length + to - from);
        switch (random.nextInt(4)) {
            case 0 -> changed = Arrays.copyOf(bytes, from);
            case 1 -> System.arraycopy(bytes, from, changed, bytes.length, to - from);
            case 2 -> Arrays.fill(changed, from, to, (byte) (random.nextBoolean() ? 0 : -1));
            default -> System.arraycopy(bytes, 0, changed, from, to - from);
        }
        return changed;
    }
}
