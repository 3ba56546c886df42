package io.mapgrid.internal.codec;

import static io.mapgrid.internal.codec.Samples.CODEC;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import com.google.common.collect.ImmutableList;
import example.shop.Shop;
import example.shop.Shop.Box;
import example.shop.Shop.Tree;
import example.shopping.Outsider;
import io.mapgrid.GridSerializationException;
import java.lang.invoke.MethodHandles;
import java.net.URL;
import java.net.URLClassLoader;
import java.security.Security;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.StringTokenizer;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import javax.naming.CompositeName;
import javax.naming.InitialContext;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;

class RefusalTests {

    private static final String ALLOWED = "grid.serialization.allowed-packages";
    private static final String NESTING = "grid.limits.nesting";
    private static final Codec GENEROUS = Samples.codec(
            config -> config.serialization(s -> s.allowedPackage("example")).limits(limits -> limits.nesting(1000)));

    private static final List<Object> OUTSIDERS = List.of(
            new Outsider("x"),
            Outsider.Mood.CALM,
            Outsider.class,
            new Outsider[0],
            new Box(Map.of(1, Optional.of(new Outsider("x")))));

    @Test
    void classOutsideTheAllowedPackagesIsNotWritten() {
        for (Object value : OUTSIDERS) {
            assertRefused(() -> CODEC.encodeValue(value), Outsider.class.getName(), ALLOWED);
            assertRefused(() -> CODEC.encodeKey(value), Outsider.class.getName(), ALLOWED);
        }
    }

    @Test
    void classOutsideTheAllowedPackagesIsNotRead() {
        for (Object value : OUTSIDERS) {
            Bytes asValue = GENEROUS.encodeValue(value);
            Bytes asKey = GENEROUS.encodeKey(value);

            assertThat(GENEROUS.<Object>decodeValue(asValue)).isEqualTo(value);
            assertRefused(() -> CODEC.decodeValue(asValue), Outsider.class.getName(), ALLOWED);
            assertRefused(() -> CODEC.decodeKey(asKey), Outsider.class.getName(), ALLOWED);
        }
    }

    @Test
    void jdkClassThatIsNoValueIsRefusedWithItsField() {
        assertRefused(() -> CODEC.encodeValue(new Box(new Random())), "java.util.Random", "Shop$Box.content");
        assertRefused(() -> CODEC.encodeValue(List.of(Thread.currentThread())), "java.lang.Thread");
    }

    @Test
    void classLoadersProcessesReflectionAndJndiAreRefused() throws Exception {
        List<Object> dangerous = List.of(
                getClass().getClassLoader(),
                new URLClassLoader(new URL[0]),
                new ProcessBuilder("true"),
                ProcessHandle.current(),
                Runtime.getRuntime(),
                Object.class.getMethod("toString"),
                Object.class.getConstructor(),
                Integer.class.getField("SIZE"),
                MethodHandles.lookup(),
                MethodHandles.identity(int.class),
                Object.class.getModule(),
                new InitialContext(),
                new javax.naming.Reference("x"),
                new CompositeName("a/b"),
                new javax.naming.ldap.LdapName("cn=a"),
                new javax.naming.directory.BasicAttributes(),
                new javax.management.BadAttributeValueExpException("x"),
                Security.getProviders()[0],
                Test.class.getAnnotations()[0],
                new org.springframework.context.support.GenericApplicationContext(),
                new org.springframework.core.io.ClassPathResource("x"),
                new org.springframework.jndi.JndiTemplate(),
                new org.springframework.expression.spel.standard.SpelExpressionParser().parseRaw("1"),
                new org.springframework.aop.framework.ProxyFactory(new StringTokenizer("x")).getProxy());
        for (Object object : dangerous) {
            for (Object value : List.of(object, new Box(object), ImmutableList.of(object))) {
                assertRefused(() -> CODEC.encodeValue(value), "Cannot write");
                assertRefused(() -> CODEC.encodeFunction(value), "Cannot write");
            }
            if (!(object instanceof Map)) {
                assertRefused(() -> CODEC.encodeKey(new Box(object)), "Cannot write");
            }
        }
    }

    @Test
    void bytesOfTheExtendedFormatCannotNameAForeignClass() {
        Bytes bytes = GENEROUS.encodeValue(ImmutableList.of(new Outsider("x")));

        assertThat(bytes.toArray()[0]).isEqualTo((byte) Tag.FORY_EXTENDED);
        assertRefused(() -> CODEC.decodeValue(bytes), Outsider.class.getName(), ALLOWED);
    }

    @Test
    void lambdaOfAClassThatIsNotAllowedIsNeitherWrittenNorRead() {
        Bytes bytes = GENEROUS.encodeFunction(Outsider.Maker.lambda());

        assertRefused(() -> CODEC.encodeFunction(Outsider.Maker.lambda()), "Outsider$Maker", ALLOWED);
        assertRefused(() -> CODEC.decodeFunction(bytes), "Outsider$Maker", ALLOWED);
        assertRefused(() -> CODEC.encodeFunction(Shop.add(new Outsider("x"))), Outsider.class.getName(), ALLOWED);
    }

    @Test
    void sizeLimitsAreExactAndNameTheirSettings() {
        Codec codec = Samples.codec(config -> config.limits(l -> l.keySize(100).valueSize(1000)));

        assertThat(codec.encodeKey("k".repeat(99)).length()).isEqualTo(100);
        assertThat(codec.encodeValue(new byte[999]).length()).isEqualTo(1000);
        assertRefused(() -> codec.encodeKey("k".repeat(100)), "grid.limits.key-size");
        assertRefused(() -> codec.encodeKey("å".repeat(50)), "grid.limits.key-size");
        assertRefused(() -> codec.encodeKey(Collections.nCopies(Integer.MAX_VALUE, 1)), "grid.limits.key-size");
        assertRefused(() -> codec.encodeValue(new byte[1000]), "grid.limits.value-size");
        assertRefused(() -> codec.encodeValue(new Box(new long[500])), "grid.limits.value-size");
    }

    @Test
    void valueThatWouldFillTheHeapIsRefusedBeforeItIsWritten() {
        List<String> hundredGigabytes = new ArrayList<>(Collections.nCopies(100_000, "x".repeat(1 << 20)));

        assertRefused(() -> CODEC.encodeValue(hundredGigabytes), "grid.limits.value-size");
    }

    @Test
    void nestingIsAllowedUpToItsLimit() {
        for (UnaryOperator<Object> wrap : List.<UnaryOperator<Object>>of(Box::new, List::of, Optional::of)) {
            Object deepest = nest(200, wrap);

            assertThat(CODEC.<Object>decodeValue(CODEC.encodeValue(deepest))).isEqualTo(deepest);
            assertThat(CODEC.<Object>decodeKey(CODEC.encodeKey(deepest))).isEqualTo(deepest);
            for (int depth : new int[] {201, 100_000}) {
                assertRefused(() -> CODEC.encodeValue(nest(depth, wrap)), NESTING);
                assertRefused(() -> CODEC.encodeKey(nest(depth, wrap)), NESTING);
            }
        }
    }

    @Test
    void collectionInAFieldIsNoLevelOfItsOwn() {
        Object tree = nest(200, child -> new Tree(child instanceof Tree inner ? List.of(inner) : List.of()));

        assertThat(CODEC.<Object>decodeValue(CODEC.encodeValue(tree))).isEqualTo(tree);
        assertThat(CODEC.<Object>decodeFunction(CODEC.encodeFunction(tree))).isEqualTo(tree);
        assertRefused(() -> CODEC.encodeValue(new Box(tree)), NESTING);
    }

    @Test
    void bytesThatNestTooDeeplyAreNotRead() {
        Object deep = nest(700, Box::new);
        // Whether so many levels fit a default stack depends on what has been compiled.
        Executor roomy = task -> new Thread(null, task, "deep", 64 << 20).start();
        Bytes asValue = CompletableFuture.supplyAsync(() -> GENEROUS.encodeValue(deep), roomy)
                .join();
        Bytes asKey = CompletableFuture.supplyAsync(() -> GENEROUS.encodeKey(deep), roomy)
                .join();

        assertRefused(() -> CODEC.decodeValue(asValue), NESTING);
        assertRefused(() -> CODEC.decodeKey(asKey), NESTING);
    }

    @Test
    void graphThatIsDeepInOnlyOneOrderOfVisitsIsRefused() {
        List<Shop.Node> nodes = Stream.generate(Shop.Node::new).limit(2000).toList();
        for (int i = 1; i < nodes.size(); i++) {
            nodes.get(i).next = nodes.get(i - 1);
        }
        Map<Object, Object> shallowByKeys = new LinkedHashMap<>();
        shallowByKeys.put("last", nodes.get(nodes.size() - 1));
        shallowByKeys.put(nodes, "all");

        assertThat(CODEC.<List<?>>decodeValue(CODEC.encodeValue(nodes))).hasSameSizeAs(nodes);
        assertRefused(() -> CODEC.encodeValue(shallowByKeys), NESTING);
    }

    @Test
    void keyThatContainsItselfIsRefused() {
        Shop.Node node = new Shop.Node();
        node.next = node;

        assertRefused(() -> CODEC.encodeKey(node), "cycle", "Shop$Node.next");
    }

    private static Object nest(int depth, UnaryOperator<Object> wrap) {
        Object value = 1;
        for (int i = 0; i < depth; i++) {
            value = wrap.apply(value);
        }
        return value;
    }

    private static void assertRefused(ThrowingCallable call, String... words) {
        assertThatExceptionOfType(GridSerializationException.class)
                .isThrownBy(call)
                .withMessageContainingAll(words);
    }
}
