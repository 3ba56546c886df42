package io.mapgrid.internal.codec;

import static io.mapgrid.internal.codec.Samples.CODEC;
import static io.mapgrid.internal.codec.Samples.READER;
import static org.assertj.core.api.Assertions.assertThat;

import example.shop.Shop.Box;
import example.vendor.Vendor;
import java.io.File;
import java.io.IOException;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.math.MathContext;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URL;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Calendar;
import java.util.GregorianCalendar;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TimeZone;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.concurrent.atomic.LongAdder;
import java.util.regex.Pattern;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.crypto.spec.SecretKeySpec;
import javax.security.auth.x500.X500Principal;
import javax.xml.datatype.DatatypeFactory;
import javax.xml.namespace.QName;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The types and shapes that need no library. */
@SuppressWarnings({"ClassCanBeStatic", "ReferenceEquality", "UnusedVariable"})
class JdkTypesTests {

    record Declared(URL url, Path path, File file, InetAddress address, List<Path> paths, ByteBuffer buffer) {}

    record Unset(File file, URL url) {}

    record Rows(List<Map<String, Object>> rows, List<Object> pair) {}

    public static class Outer {
        final String name = "outer";
        final Inner inner = new Inner();

        public class Inner {
            String outerName() {
                return name;
            }
        }
    }

    interface Greeter {
        String greet(String name);
    }

    record Greeting(String word) implements InvocationHandler {
        @Override
        public Object invoke(Object proxy, Method method, Object[] arguments) {
            return word + arguments[0];
        }
    }

    record Greets(Greeter greeter, List<Greeter> all) {}

    static Stream<Object> keys() throws Exception {
        InetAddress loopback = InetAddress.getByAddress("here", new byte[] {127, 0, 0, 1});
        KeyPairGenerator generator = KeyPairGenerator.getInstance("EC");
        KeyPair pair = generator.generateKeyPair();
        return Stream.of(
                new URL("file:/a/b?c#d"),
                Path.of("a", "b"),
                new File("a/b"),
                FileTime.fromMillis(5),
                loopback,
                InetAddress.getByAddress(new byte[16]),
                new InetSocketAddress(loopback, 80),
                InetSocketAddress.createUnresolved("nowhere.invalid", 80),
                ByteBuffer.wrap(new byte[] {1, 2, 3}).position(1),
                StandardCharsets.UTF_16,
                MathContext.DECIMAL32,
                BitSet.valueOf(new long[] {5}),
                TimeZone.getTimeZone("Asia/Tokyo"),
                Runtime.version(),
                new QName("urn:a", "b"),
                DatatypeFactory.newDefaultInstance().newXMLGregorianCalendar("2024-02-29T01:02:03Z"),
                new X500Principal("CN=a"),
                new Locale.LanguageRange("nb", 0.5),
                new SecretKeySpec(new byte[16], "AES"),
                pair.getPublic(),
                pair.getPrivate(),
                new Unset(null, null),
                new Declared(
                        new URL("file:/a"),
                        Path.of("a"),
                        new File("b"),
                        loopback,
                        List.of(Path.of("c"), Path.of("d")),
                        ByteBuffer.allocate(2)));
    }

    @ParameterizedTest
    @MethodSource("keys")
    void readsBackEqualAsAValueAndAsAKey(Object value) {
        for (Object whole : List.of(value, new Box(value), new ArrayList<>(List.of(value, value)))) {
            assertThat(READER.<Object>decodeValue(CODEC.encodeValue(whole))).isEqualTo(whole);
            assertThat(READER.<Object>decodeFunction(CODEC.encodeFunction(whole)))
                    .isEqualTo(whole);
            assertThat(READER.<Object>decodeKey(CODEC.encodeKey(whole))).isEqualTo(whole);
        }
    }

    @Test
    void typesWithoutEqualsKeepTheirState() {
        LongAdder adder = new LongAdder();
        adder.add(3);
        for (Object value : List.of(
                adder,
                IntStream.of(1, 5).summaryStatistics(),
                DoubleStream.empty().summaryStatistics(),
                new AtomicIntegerArray(new int[] {1, 2}),
                new IllegalStateException("failed", new IOException("full")))) {
            assertThat(READER.<Object>decodeValue(CODEC.encodeValue(value))).hasToString(value.toString());
        }
        for (Object key : List.of(
                Pattern.compile("a+"),
                new ArrayDeque<>(List.of(2, 1)),
                Map.of(1, 2).values())) {
            assertThat(READER.<Object>decodeKey(CODEC.encodeKey(key))).hasToString(key.toString());
        }
        Calendar calendar = new GregorianCalendar(2024, Calendar.MAY, 1);
        assertThat(READER.<Object>decodeKey(CODEC.encodeKey(calendar))).isEqualTo(calendar);
    }

    @Test
    void publicInnerClassKeepsItsOuterObject() {
        Outer outer = READER.decodeValue(CODEC.encodeValue(new Outer()));
        Outer.Inner inner = READER.decodeValue(CODEC.encodeValue(new Outer().inner));

        assertThat(List.of(outer.inner.outerName(), inner.outerName())).containsOnly("outer");
    }

    @Test
    void foreignCollectionsComeBackPlain() {
        Rows rows = new Rows(List.of(new Vendor.Row(Map.of("NAME", "a"))), new Vendor.Pair(1, Path.of("x")));

        Rows read = READER.decodeValue(CODEC.encodeValue(rows));

        assertThat(read).isEqualTo(rows);
        assertThat(read.pair()).isInstanceOf(ArrayList.class);
        assertThat(read.rows().get(0).get("name")).isEqualTo("a");
    }

    @Test
    void proxyTravelsWithAHandlerThatIsAllowed() {
        Greeter greeter = (Greeter) Proxy.newProxyInstance(
                getClass().getClassLoader(), new Class<?>[] {Greeter.class}, new Greeting("hi "));

        Greets read = READER.decodeValue(CODEC.encodeValue(new Greets(greeter, List.of(greeter))));

        assertThat(read.greeter().greet("you")).isEqualTo("hi you");
        assertThat(read.all().get(0) == read.greeter()).isTrue();
    }
}
