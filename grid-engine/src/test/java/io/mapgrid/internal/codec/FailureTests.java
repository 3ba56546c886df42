package io.mapgrid.internal.codec;

import static io.mapgrid.internal.codec.Samples.CODEC;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import example.shop.Shop.OutOfStock;
import example.shopping.Outsider;
import io.mapgrid.GridConfigurationException;
import io.mapgrid.GridException;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.sql.SQLException;
import java.time.DayOfWeek;
import java.time.Duration;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class FailureTests {

    private static final AtomicInteger BAIT_READS = new AtomicInteger();

    @Test
    @SuppressWarnings({"InvalidPatternSyntax", "ReturnValueIgnored"})
    void exceptionComesBackAsItselfWithMessageCauseAndTrace() {
        List<Throwable> failures = List.of(
                new IllegalStateException(),
                new AssertionError("wrong"),
                new UncheckedIOException("disk", new IOException("full")),
                new Outsider.Trouble("not in an allowed package", new SQLException("refused")),
                new GridConfigurationException("grid.x", "is wrong"),
                catchThrowable(() -> Pattern.compile("(")),
                catchThrowable(() -> Samples.PRODUCT.category().length()));

        for (Throwable failure : failures) {
            Throwable read = copy(failure);
            for (Throwable link = failure; link != null; link = link.getCause(), read = read.getCause()) {
                assertThat(read).hasSameClassAs(link).hasMessage(link.getMessage());
                assertThat(read.getStackTrace()).hasSameSizeAs(link.getStackTrace());
                assertThat(read.getStackTrace()[0].getLineNumber()).isEqualTo(link.getStackTrace()[0].getLineNumber());
            }
            assertThat(read).isNull();
        }
    }

    @Test
    void fieldsTravelIfTheirTypesAreAllowed() {
        OutOfStock failure = new OutOfStock(Samples.SKU, new Outsider("x"));
        failure.addSuppressed(new SQLException("duplicate", "23505", 7));

        OutOfStock read = (OutOfStock) copy(failure);

        assertThat(read).hasMessage("A-1: none left");
        assertThat(read.sku).isEqualTo(Samples.SKU);
        assertThat(read.session).isNull();
        assertThat(((SQLException) read.getSuppressed()[0]).getSQLState()).isEqualTo("23505");
    }

    @Test
    void fieldsThatTheJdkWritesByProxyTravel() {
        List<Object> values = List.of(
                List.of(),
                List.of("a"),
                List.of(1, 2, 3),
                List.of(Samples.SKU, List.of(Samples.SKU)),
                Stream.of("a", null).toList(),
                Set.of("a", "b", "c"),
                Map.of("k", List.of(1L)),
                EnumSet.of(DayOfWeek.MONDAY),
                new ArrayList<>(List.of(List.of("a"))),
                LocalDate.of(2020, 1, 2),
                Duration.ofSeconds(3));

        assertThat(values).allSatisfy(value -> assertThat(held(value)).isEqualTo(value));
    }

    @Test
    void unmodifiableListCarriesExceptionsButNothingThatIsNotAllowed() {
        assertThat((List<?>) held(List.of(new IOException("full"))))
                .singleElement()
                .hasToString("java.io.IOException: full");
        assertThat(held(List.of(new Outsider("x")))).isNull();
        assertThat(held(Map.of("k", new Outsider("x")))).isNull();
    }

    private static Object held(Object value) {
        return ((OutOfStock) copy(new OutOfStock(Samples.SKU, value))).session;
    }

    @Test
    void exceptionOfAMissingClassKeepsItsTextAndCause() {
        Codec stranger = Samples.codec(config -> config.classLoader(ClassLoader.getPlatformClassLoader()));
        Throwable failure = new Outsider.Trouble("bad", new IOException("worse"));

        Throwable read = stranger.decodeFailure(CODEC.encodeFailure(failure));

        assertThat(read).isExactlyInstanceOf(GridException.class).hasMessage(failure.toString());
        assertThat(read.getCause()).isExactlyInstanceOf(IOException.class).hasMessage("worse");
        assertThat(read.getStackTrace()).hasSameSizeAs(failure.getStackTrace());
    }

    @Test
    void awkwardExceptionsStillEncode() {
        Exception first = new Exception("first");
        first.initCause(new Exception("second", first));

        assertThat(copy(first).getCause()).hasMessage("second");
        assertThat(copy(new OutOfStock(null, null))).isInstanceOf(OutOfStock.class);
        assertThat(CODEC.encodeFailure(new Exception("x".repeat(5_000_000))).length())
                .isLessThan(100_000);
    }

    @Test
    void bytesCannotMakeAnythingButExceptions() throws IOException {
        ByteArrayOutputStream stream = new ByteArrayOutputStream();
        try (ObjectOutputStream out = new ObjectOutputStream(stream)) {
            out.writeObject(new Carrier());
        }
        Bytes crafted = new Out()
                .writeInt(1)
                .writeString(Bait.class.getName())
                .writeBoolean(false)
                .writeInt(0)
                .writeBytes(Bytes.of(stream.toByteArray()))
                .toBytes();

        assertThat(CODEC.decodeFailure(crafted)).isExactlyInstanceOf(GridException.class);
        assertThat(BAIT_READS).hasValue(0);
    }

    private static Throwable copy(Throwable failure) {
        return CODEC.decodeFailure(CODEC.encodeFailure(failure));
    }

    static final class Carrier extends Exception {
        private static final long serialVersionUID = 1;
        final Bait bait = new Bait();
    }

    static final class Bait implements Serializable {
        private static final long serialVersionUID = 1;

        private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
            in.defaultReadObject();
            BAIT_READS.incrementAndGet();
        }
    }
}
