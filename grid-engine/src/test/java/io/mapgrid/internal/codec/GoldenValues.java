package io.mapgrid.internal.codec;

import static io.mapgrid.internal.codec.Samples.PRODUCT;
import static io.mapgrid.internal.codec.Samples.SKU;

import example.shop.Archive;
import example.shop.Shop;
import example.shop.Shop.Box;
import example.shop.Shop.Size;
import example.shop.Shop.Sku;
import io.mapgrid.GridException;
import io.mapgrid.query.Aggregators;
import io.mapgrid.query.JsonValue;
import io.mapgrid.query.Predicates;
import io.mapgrid.query.Projections;
import java.nio.charset.StandardCharsets;
import java.sql.SQLException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.Comparator;
import java.util.GregorianCalendar;
import java.util.HashMap;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Set;
import java.util.TimeZone;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.bson.Document;
import org.bson.types.Decimal128;
import org.springframework.cache.support.NullValue;
import org.springframework.data.domain.PageImpl;
import org.springframework.data.domain.PageRequest;
import org.springframework.data.domain.Sort;

/**
 * One object of each kind that is encoded, by its name in the golden files. To make the file of a release, run {@link
 * #main} with that release's jar in place of the engine's classes. An object here never changes.
 */
@SuppressWarnings("JdkObsolete")
final class GoldenValues {

    private GoldenValues() {}

    public static void main(String[] arguments) {
        System.out.println("# Written by GoldenValues with the jar of this release. Never edited.");
        all().forEach((name, object) -> System.out.println(
                name + "=" + HexFormat.of().formatHex(write(name, object).toArray())));
    }

    /** By a member that has written nothing else. */
    static Bytes write(String name, Object object) {
        Codec codec = newCodec();
        if (name.startsWith("failure.")) {
            return codec.encodeFailure((Throwable) object);
        }
        return name.startsWith("function.") ? codec.encodeFunction(object) : codec.encodeValue(object);
    }

    static Codec newCodec() {
        return Samples.codec(config -> config.serialization(s -> s.serializer(new Archive.MoneySerializer())));
    }

    static Map<String, Object> all() {
        Map<String, Object> values = new LinkedHashMap<>(Samples.keys());
        // The order of these two differs from run to run.
        values.put("set", Set.of("a"));
        values.put("map", Map.of(1, SKU));
        addClasses(values);
        addCollections(values);
        addLibraryTypes(values);
        Map<String, Object> all = new LinkedHashMap<>();
        values.forEach((name, value) -> {
            all.put("value." + name, value);
            all.put("nested." + name, new Box(value));
        });
        addFunctions(all);
        addFailures(all);
        return all;
    }

    private static void addClasses(Map<String, Object> values) {
        values.put("json", new JsonValue("{\"name\": \"blå\", \"sizes\": [1, 2.50]}"));
        values.put("flat-record", PRODUCT);
        values.put("primitives", new Archive.Primitives(true, (byte) -1, (short) 2, 'é', -3, 1L << 40, 1.5f, -2.5));
        values.put("boxes", new Archive.Boxes(true, (byte) -1, (short) 2, 'é', null, 1L << 40, 1.5f, -2.5));
        values.put("arrays", new Archive.Arrays(new int[] {1}, new String[] {"a", null}, Size.values(), new Sku[][] {
            {SKU}, {}
        }));
        Archive.Customer customer = new Archive.Customer();
        customer.id = 7L;
        customer.version = 3;
        ((Archive.Person) customer).name = "hidden";
        customer.name = "shown";
        customer.size = Size.LARGE;
        customer.bought = List.of(SKU, SKU);
        values.put("inheritance", customer);
        Archive.Streamed streamed = new Archive.Streamed();
        streamed.kept = "kept";
        streamed.extra = 5;
        values.put("write-object", streamed);
        Archive.External external = new Archive.External();
        external.text = "outside";
        values.put("externalizable", external);
        values.put("write-replace", new Archive.Replaced(12));
        values.put("serializer", new Archive.Money(1250));
        Shop.Node node = new Shop.Node();
        node.next = node;
        node.peers.add(node);
        values.put("cycle", node);
    }

    private static void addCollections(Map<String, Object> values) {
        List<String> letters = List.of("b", "a", "c");
        TreeMap<String, Integer> sorted = new TreeMap<>(Map.of("a", 1, "b", 2));
        TreeSet<String> reversed = new TreeSet<>(Comparator.reverseOrder());
        reversed.addAll(letters);
        values.put("list-of", letters);
        values.put("list-with-null", Stream.of(SKU, null).toList());
        values.put("array-list", new ArrayList<>(List.of(SKU, PRODUCT)));
        values.put("linked-list", new LinkedList<>(letters));
        values.put("sub-list", new ArrayList<>(letters).subList(1, 3));
        values.put("copy-on-write-list", new CopyOnWriteArrayList<>(letters));
        values.put("unmodifiable-list", Collections.unmodifiableList(new ArrayList<>(letters)));
        values.put("empty-list", Collections.emptyList());
        values.put("deque", new ArrayDeque<>(letters));
        values.put("priority-queue", new PriorityQueue<>(letters));
        values.put("hash-set", new HashSet<>(letters));
        values.put("linked-set", new LinkedHashSet<>(letters));
        values.put("tree-set", reversed);
        values.put("key-set", new HashMap<>(sorted).keySet());
        values.put("hash-map", new HashMap<>(sorted));
        values.put("linked-map", new LinkedHashMap<>(sorted.descendingMap()));
        values.put("tree-map", sorted);
        values.put("head-map", sorted.headMap("b"));
        values.put("concurrent-map", new ConcurrentHashMap<>(sorted));
        values.put("skip-list-map", new ConcurrentSkipListMap<>(sorted));
        values.put("singleton-map", Collections.singletonMap(1, SKU));
        Archive.Tags tags = new Archive.Tags();
        tags.addAll(letters);
        tags.owner = "shop";
        values.put("list-subclass", tags);
        Archive.Counts counts = new Archive.Counts();
        counts.putAll(sorted);
        counts.total = 3;
        values.put("map-subclass", counts);
    }

    private static void addLibraryTypes(Map<String, Object> values) {
        GregorianCalendar calendar = new GregorianCalendar(TimeZone.getTimeZone("Europe/Oslo"), Locale.ROOT);
        calendar.setTimeInMillis(1_700_000_000_000L);
        values.put("calendar", calendar);
        values.put("bit-set", BitSet.valueOf(new long[] {5}));
        values.put("pattern", Pattern.compile("a+"));
        values.put("charset", StandardCharsets.UTF_8);
        values.put("atomic", new AtomicLong(4));
        values.put("null-value", NullValue.INSTANCE);
        values.put("page", new PageImpl<>(List.of(PRODUCT), PageRequest.of(1, 1, Sort.by("name")), 9));
        values.put("document", new Document("price", Decimal128.parse("1.50")).append("none", null));
    }

    private static void addFunctions(Map<String, Object> all) {
        all.put("function.class", new Archive.Times(3));
        all.put("function.lambda", Archive.lambda(new Archive.Times(3)));
        all.put("function.method-reference", Archive.methodReference());
        all.put(
                "function.predicates",
                Predicates.and(
                        Predicates.equal("name", "kettle"),
                        Predicates.not(Predicates.between("stock", 1, 5)),
                        Predicates.or(Predicates.in("id", 7L), Predicates.instanceOf(Sku.class)),
                        Predicates.ilike("name", "k%"),
                        Predicates.regex("name", "k.*")));
        all.put("function.sql", Predicates.sql("active and price > ?", 10));
        all.put("function.always", Predicates.alwaysTrue());
        all.put("function.paging", Predicates.pagingPredicate(Predicates.lessThan("stock", 9), 20));
        all.put("function.partition", Predicates.partitionPredicate("a", Predicates.alwaysFalse()));
        all.put("function.count", Aggregators.count());
        all.put("function.distinct", Aggregators.distinct("name"));
        all.put("function.average", Aggregators.doubleAvg("price"));
        all.put("function.maximum", Aggregators.maxBy("price"));
        all.put("function.projection", Projections.multiAttribute("id", "name"));
    }

    private static void addFailures(Map<String, Object> all) {
        Throwable chain = traced(new IllegalStateException("outer", traced(new SQLException("refused", "23505", 7))));
        chain.addSuppressed(traced(new ArithmeticException()));
        all.put("failure.chain", chain);
        all.put("failure.grid", traced(new GridException("lost")));
        all.put("failure.fields", traced(new Shop.OutOfStock(SKU, 5L)));
    }

    private static Throwable traced(Throwable failure) {
        failure.setStackTrace(new StackTraceElement[] {new StackTraceElement("example.Till", "pay", "Till.java", 12)});
        return failure;
    }
}
