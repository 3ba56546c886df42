package io.mapgrid.internal.codec;

import static io.mapgrid.internal.codec.Samples.CODEC;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import example.billing.Invoice;
import example.shipping.Parcel;
import example.shop.Shop.Box;
import example.shopping.Outsider;
import example.vendor.Vendor;
import io.mapgrid.GridSerializationException;
import io.mapgrid.config.Serializer;
import java.io.Serializable;
import java.nio.charset.StandardCharsets;
import java.util.AbstractList;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.StringTokenizer;
import java.util.function.Function;
import java.util.function.IntSupplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

/** Provokes each kind of refusal, and then does what its message says. */
@SuppressWarnings({"serial", "UnusedVariable"})
class AdviceTests {

    record Two(Object first, Object second) {}

    record Declared(Vendor.Pair pair) {}

    record Unset(Outsider.Mood mood) {}

    static final class Job {
        Thread worker = Thread.currentThread();
    }

    static final class TransientJob {
        transient Thread worker = Thread.currentThread();
        String name = "job";
    }

    record Counted(int count) {
        Counted {
            count++;
        }
    }

    static final class Labelled extends AbstractList<String> {
        String label = "default";

        @Override
        public String get(int index) {
            return label;
        }

        @Override
        public int size() {
            return 1;
        }

        Object readResolve() {
            return this;
        }
    }

    record Team(List<Object> members) {}

    static final class Person {
        Object team;
        transient Object transientTeam;
    }

    interface Rule extends Serializable, IntSupplier {}

    @Test
    void everyOffendingClassIsNamedWithItsFieldAtOnce() {
        Object value = new Two(new Invoice(new Parcel(1)), new Box(List.of(Outsider.Mood.CALM)));

        for (String message : List.of(refusal(() -> CODEC.encodeValue(value)), refusal(() -> CODEC.encodeKey(value)))) {
            assertThat(message)
                    .contains("Invoice in the field " + Two.class.getName() + ".first")
                    .contains("Parcel in the field example.billing.Invoice.parcel")
                    .contains("Mood in the field example.shop.Shop$Box.content");
            Codec advised = listing(message);
            assertThat(copy(advised, value)).isEqualTo(value);
            assertThat(advised.<Object>decodeKey(advised.encodeKey(value))).isEqualTo(value);
        }
    }

    @Test
    void listingWorksForDeclaredTypesAndCollectionsThatCannotBePlain() {
        for (Object value : List.of(
                new Unset(null), new Declared(new Vendor.Pair(1, 2)), new Vendor.Page(), new Parcel[0], Parcel.class)) {
            Codec advised = listing(refusal(() -> CODEC.encodeValue(value)));

            assertThat(Contents.of(copy(advised, value))).isEqualTo(Contents.of(value));
        }
    }

    @Test
    void listingWorksForTheMakerOfALambda() {
        Object lambda = Outsider.Maker.lambda();
        Codec advised = listing(refusal(() -> CODEC.encodeFunction(lambda)));

        assertThat(advised.<Object>decodeFunction(advised.encodeFunction(lambda)))
                .isInstanceOf(lambda.getClass().getInterfaces()[0]);
    }

    @Test
    void lambdaTravelsOnceItsInterfaceIsSerializable() {
        assertThat(refusal(() -> CODEC.encodeValue(new Box((IntSupplier) () -> 1))))
                .contains("does not extend Serializable", "Shop$Box.content");

        assertThat(((Rule) copy(CODEC, new Box((Rule) () -> 1)).content()).getAsInt())
                .isOne();
    }

    @Test
    void threadCanBeMadeTransientOrItsOwnerGivenASerializer() {
        assertThat(refusal(() -> CODEC.encodeValue(new Job())))
                .contains("Job.worker", "Make the field transient", "give " + Job.class.getName() + " a Serializer")
                .doesNotContain("allowed-packages");

        assertThat(copy(CODEC, new TransientJob()).name).isEqualTo("job");
        assertThat(copy(with(Job.class, job -> "", text -> new Job()), List.of(new Job())))
                .hasOnlyElementsOfType(Job.class);
    }

    @Test
    void componentOfARecordIsNotToldToBeTransient() {
        Object value = new Box(new StringTokenizer("a"));

        assertThat(refusal(() -> CODEC.encodeValue(value)))
                .contains("give its type a Serializer")
                .doesNotContain("transient", "allowed-packages");
        assertThat(copy(with(StringTokenizer.class, tokens -> "a", StringTokenizer::new), value))
                .extracting("content")
                .isInstanceOf(StringTokenizer.class);
    }

    @Test
    void classThatHoldsAThreadIsNotToldToBeListed() {
        Box value = new Box(new Vendor.Service());

        assertThat(refusal(() -> CODEC.encodeValue(value)))
                .contains("Vendor$Service in the field", "holds a java.lang.Thread", "give its type a Serializer")
                .doesNotContain("allowed-packages");
        assertThat(copy(with(Vendor.Service.class, service -> "", text -> new Vendor.Service()), value)
                        .content())
                .isInstanceOf(Vendor.Service.class);
    }

    @Test
    void proxyTravelsWithASerializerForItsInterface() {
        Box value = new Box(new org.springframework.aop.framework.ProxyFactory(
                        IntSupplier.class, (org.aopalliance.intercept.MethodInterceptor) call -> 7)
                .getProxy());

        assertThat(refusal(() -> CODEC.encodeValue(value)))
                .contains("A proxy for java.util.function.IntSupplier", "give its type a Serializer")
                .doesNotContain("allowed-packages");
        Codec advised = with(IntSupplier.class, number -> "" + number.getAsInt(), text -> () -> Integer.parseInt(text));
        assertThat(((IntSupplier) copy(advised, value).content()).getAsInt()).isEqualTo(7);
    }

    @Test
    void classThatReadsBackDifferentIsRefusedUntilItHasASerializer() {
        Labelled labelled = new Labelled();
        labelled.label = "mine";

        for (int attempt = 0; attempt < 2; attempt++) {
            assertThat(refusal(() -> CODEC.encodeValue(new Counted(1)))).contains("Counted.count", "a Serializer");
            assertThat(refusal(() -> CODEC.encodeKey(new Counted(1)))).contains("another key", "a Serializer");
        }
        Codec advised = with(Counted.class, it -> "" + it.count(), text -> new Counted(Integer.parseInt(text) - 1));
        assertThat(copy(advised, List.of(new Counted(1)))).containsExactly(new Counted(1));
        assertThat(advised.<Object>decodeKey(advised.encodeKey(new Counted(1)))).isEqualTo(new Counted(1));
        assertThat(refusal(() -> CODEC.encodeValue(labelled))).contains("Labelled", "a Serializer");
    }

    @Test
    void serializerThatCannotReadFailsTheWriter() {
        Codec codec = with(Parcel.class, parcel -> "x", text -> new Parcel(Integer.parseInt(text)));

        assertThat(refusal(() -> codec.encodeValue(new Parcel(1)))).contains("NumberFormatException");
        assertThat(refusal(() -> codec.encodeValue(List.of(new Parcel(1))))).contains("NumberFormatException");
        assertThat(refusal(() -> codec.encodeKey(new Parcel(1)))).contains("NumberFormatException");
    }

    @Test
    void cycleThroughARecordIsRefusedEveryTimeUntilItIsBroken() {
        Person person = new Person();
        Team team = new Team(new ArrayList<>(List.of(person)));
        copy(CODEC, team);

        person.team = team;
        assertThat(refusal(() -> CODEC.encodeValue(team))).contains("Person.team", "cycle", "transient");

        person.team = null;
        person.transientTeam = team;
        assertThat(copy(CODEC, team).members()).hasSize(1);
    }

    @Test
    void keyWithACycleWorksWithASerializer() {
        Person person = new Person();
        person.team = new HashSet<>(Set.of(person));
        Object key = new org.springframework.cache.interceptor.SimpleKey(person, 1);

        assertThat(refusal(() -> CODEC.encodeKey(key)))
                .contains("cycle", "Person.team", "Use an id", "a Serializer")
                .doesNotContain("grid.limits");
        Codec advised = with(Person.class, it -> "7", text -> person);
        assertThat(advised.<Object>decodeKey(advised.encodeKey(key))).isEqualTo(key);
    }

    private static String refusal(Runnable write) {
        return assertThatExceptionOfType(GridSerializationException.class)
                .isThrownBy(write::run)
                .actual()
                .getMessage();
    }

    private static <T> T copy(Codec codec, T value) {
        return codec.decodeValue(codec.encodeValue(value));
    }

    private static Codec listing(String message) {
        Matcher advice = Pattern.compile("Add to grid.serialization.allowed-packages: \\[(.*?)]")
                .matcher(message);
        assertThat(advice.find()).as(message).isTrue();
        return Samples.codec(config -> config.serialization(
                s -> Pattern.compile(", ").splitAsStream(advice.group(1)).forEach(s::allowedPackage)));
    }

    private static <T> Codec with(Class<T> type, Function<T, String> writer, Function<String, T> reader) {
        return Samples.codec(config -> config.serialization(s -> s.serializer(new Serializer<T>() {
            @Override
            public Class<T> type() {
                return type;
            }

            @Override
            public byte[] write(T value) {
                return writer.apply(value).getBytes(StandardCharsets.UTF_8);
            }

            @Override
            public T read(byte[] bytes) {
                return reader.apply(new String(bytes, StandardCharsets.UTF_8));
            }
        })));
    }
}
