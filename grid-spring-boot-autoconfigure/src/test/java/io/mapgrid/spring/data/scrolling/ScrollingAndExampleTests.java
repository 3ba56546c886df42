package io.mapgrid.spring.data.scrolling;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.springframework.data.domain.ExampleMatcher.matching;
import static org.springframework.data.domain.ExampleMatcher.matchingAny;

import io.mapgrid.spring.GridAutoConfiguration;
import io.mapgrid.spring.data.GridRepositoriesAutoConfiguration;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.AutoConfigurationPackage;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.dao.IncorrectResultSizeDataAccessException;
import org.springframework.data.domain.Example;
import org.springframework.data.domain.ExampleMatcher;
import org.springframework.data.domain.ExampleMatcher.StringMatcher;
import org.springframework.data.domain.Limit;
import org.springframework.data.domain.Page;
import org.springframework.data.domain.PageRequest;
import org.springframework.data.domain.ScrollPosition;
import org.springframework.data.domain.Slice;
import org.springframework.data.domain.Sort;
import org.springframework.data.domain.Window;
import org.springframework.data.support.WindowIterator;

class ScrollingAndExampleTests {

    @AutoConfigurationPackage
    @ImportAutoConfiguration({GridAutoConfiguration.class, GridRepositoriesAutoConfiguration.class})
    static class Catalogue {}

    private static ConfigurableApplicationContext context;
    private static Items items;

    @BeforeAll
    static void start() {
        context = new SpringApplicationBuilder(Catalogue.class)
                .web(WebApplicationType.NONE)
                .properties("spring.main.banner-mode=off")
                .run();
        items = context.getBean(Items.class);
    }

    @AfterAll
    static void stop() {
        context.close();
    }

    @BeforeEach
    void fill() {
        items.deleteAll();
        Item saw = Item.of(1L, "Saw");
        saw.maker = new Item.Maker("North", 1900);
        saw.tags = List.of("wood");
        Item.Tool drill = new Item.Tool();
        drill.id = 2L;
        drill.name = "Drill";
        drill.weight = 3;
        drill.size = Item.Size.LARGE;
        items.saveAll(List.of(saw, drill, Item.of(3L, "100% saw"), Item.of(4L, null), Item.of(5L, "Saw")));
    }

    @Test
    void seededScrollsVisitWhatOneSortedQueryFindsInEitherDirection() {
        Random random = new Random(Long.getLong("seed", 1));
        items.deleteAll();
        for (long id = 0; id < 30; id++) {
            Item item = Item.of(id, pick(random, "a", "B", "\uD83D\uDE00", "\uFFFD", "", null));
            item.size = pick(random, Item.Size.SMALL, Item.Size.LARGE, null);
            item.price = pick(random, new BigDecimal("1.0"), new BigDecimal("1.00"), BigDecimal.TEN, null);
            item.maker = pick(random, new Item.Maker("x", 1), new Item.Maker("y", null), null);
            items.save(item);
        }
        for (int round = 0; round < 40; round++) {
            Sort sort = Sort.by(Stream.generate(() -> new Sort.Order(
                            pick(random, Sort.Direction.values()),
                            pick(random, "name", "size", "price", "maker.founded", "id"),
                            pick(random, Sort.NullHandling.values())))
                    .limit(random.nextInt(4))
                    .toList());
            Limit limit = Limit.of(2 + random.nextInt(9));
            Function<ScrollPosition, Window<Item>> query = position -> items.findBy(position, sort, limit);
            List<Long> expected = ids(items.findAll(sort.and(Sort.by("id"))));

            assertThat(scrolled(query, ScrollPosition.keyset())).as("%s", sort).isEqualTo(expected);
            assertThat(scrolled(query, ScrollPosition.offset())).isEqualTo(ids(items.findAll(sort)));
            List<Long> backward = scrolled(query, ScrollPosition.keyset().backward());
            Collections.reverse(backward);
            assertThat(backward).as("%s backward", sort).isEqualTo(expected);
        }
    }

    @SafeVarargs
    private static <T> T pick(Random random, T... choices) {
        return choices[random.nextInt(choices.length)];
    }

    private static List<Long> scrolled(Function<ScrollPosition, Window<Item>> query, ScrollPosition start) {
        return ids(() -> WindowIterator.of(query).startingAt(start));
    }

    private static List<Long> ids(Iterable<? extends Item> found) {
        List<Long> ids = new ArrayList<>();
        found.forEach(item -> ids.add(item.id));
        return ids;
    }

    @Test
    void aKeysetKeepsItsPlaceWhenEarlierEntitiesGo() {
        Window<Item> first = items.findBy(ScrollPosition.keyset(), Sort.unsorted(), Limit.of(2));
        items.deleteAllById(List.of(1L, 2L));

        Window<Item> second = items.findBy(first.positionAt(1), Sort.unsorted(), Limit.of(3));

        assertThat(ids(second)).containsExactly(3L, 4L, 5L);
        assertThat(List.of(first.hasNext(), second.hasNext())).containsExactly(true, false);
    }

    @Test
    void aPositionSurvivesBeingSentAsText() {
        assertThat(ids(items.findBy(
                        ScrollPosition.forward(Map.of("name", "Saw", "id", "1")), Sort.by("name"), Limit.unlimited())))
                .containsExactly(5L);
    }

    @Test
    void projectionsPagesAndDeclaredQueriesScrollToo() {
        Window<Items.Named> named = items.findFirst2ByIdGreaterThanOrderByNameDesc(0, ScrollPosition.keyset());
        assertThat(items.findFirst2ByIdGreaterThanOrderByNameDesc(0, named.positionAt(1)))
                .extracting(Items.Named::getName)
                .containsExactly("Drill", "100% saw");
        assertThat(ids(items.findByIdLessThan(9, PageRequest.of(1, 2, Sort.by("id")))))
                .containsExactly(3L, 4L);
        assertThat(items.after(1, ScrollPosition.keyset(), Limit.of(1))).containsExactly(new Items.Label(2L, "Drill"));
    }

    @Test
    void aCompositeIdScrollsByItsParts() {
        Seats seats = context.getBean(Seats.class);
        List<Seat> all = Stream.of(new Seat.Place("a", 2), new Seat.Place("a", 10), new Seat.Place("b", 1))
                .map(place -> new Seat(place, "x"))
                .toList();
        seats.saveAll(all);

        assertThat(WindowIterator.of(seats::findFirst2By).startingAt(ScrollPosition.keyset()))
                .toIterable()
                .containsExactlyElementsOf(all);
        assertThat(seats.findAll(Example.of(new Seat(new Seat.Place(null, 1), null))))
                .containsExactly(all.get(2));
    }

    @Test
    void aKeysetThatCannotBeFollowedIsRefused() {
        assertThatThrownBy(() -> items.findBy(ScrollPosition.forward(Map.of("id", 1)), Sort.by("name"), Limit.of(1)))
                .hasMessageContaining("needs them for [name, id]");
        assertThatThrownBy(() -> items.findBy(
                        ScrollPosition.keyset(), Sort.by(Sort.Order.by("name").ignoreCase()), Limit.of(1)))
                .hasMessageContaining("cannot ignore the case of 'name'");
    }

    private static List<Long> like(Item probe, ExampleMatcher matcher) {
        return ids(items.findAll(Example.of(probe, matcher), Sort.by("id")));
    }

    @Test
    void textMatchesAsTheMatcherSays() {
        assertThat(like(Item.of(null, "Saw"), matching())).containsExactly(1L, 5L);
        assertThat(like(Item.of(null, "SAW"), matching().withIgnoreCase())).containsExactly(1L, 5L);
        assertThat(like(Item.of(null, "SAW"), matching().withIgnoreCase().withStringMatcher(StringMatcher.ENDING)))
                .containsExactly(1L, 3L, 5L);
        assertThat(like(Item.of(null, "%"), matching().withStringMatcher(StringMatcher.CONTAINING)))
                .containsExactly(3L);
        assertThat(like(Item.of(null, "Dr"), matching().withMatcher("name", name -> name.startsWith())))
                .containsExactly(2L);
        assertThat(like(Item.of(null, "\\d+.*"), matching().withStringMatcher(StringMatcher.REGEX)))
                .containsExactly(3L);
        assertThat(like(
                        Item.of(null, "Sa"),
                        matching().withTransformer("name", name -> name.map(start -> start + "w"))))
                .containsExactly(1L, 5L);
    }

    @Test
    void nullsIgnoredPathsAndAlternativesCountAsTheMatcherSays() {
        assertThat(like(new Item(), matchingAny())).hasSize(5);
        assertThat(like(Item.of(2L, "Saw"), matching())).isEmpty();
        assertThat(like(Item.of(2L, "Saw"), matchingAny())).containsExactly(1L, 2L, 5L);
        assertThat(like(new Item(), matching().withIncludeNullValues().withIgnorePaths("id")))
                .containsExactly(4L);
    }

    @Test
    void nestedValuesCollectionsAndSubclassesMatch() {
        Item made = new Item();
        made.maker = new Item.Maker("north", null);
        Item tagged = new Item();
        tagged.tags.add("wood");
        Item.Tool tool = new Item.Tool();
        tool.weight = 3;
        tool.size = Item.Size.LARGE;

        assertThat(like(made, matching().withIgnoreCase("maker.name"))).containsExactly(1L);
        assertThat(like(tagged, matching())).containsExactly(1L);
        assertThat(ids(items.findAll(Example.of(tool), Sort.by("weight")))).containsExactly(2L);
        assertThat(like(new Item.Tool(), matching())).containsExactly(2L);
    }

    @Test
    void aProbeWithACycleIsRefused() {
        Item probe = new Item();
        probe.partOf = probe;

        assertThatThrownBy(() -> items.count(Example.of(probe))).hasMessageContaining("itself at 'partOf'");
    }

    @Test
    void anExampleGivesEveryFormOfResult() {
        Example<Item> saws = Example.of(Item.of(null, "Saw"));
        Sort newest = Sort.by("id").descending();

        assertThat(items.count(saws)).isEqualTo(2);
        assertThat(items.exists(Example.of(Item.of(null, "Axe")))).isFalse();
        assertThat(items.findOne(Example.of(Item.of(3L, null))).orElseThrow().name)
                .isEqualTo("100% saw");
        assertThatThrownBy(() -> items.findOne(saws)).isInstanceOf(IncorrectResultSizeDataAccessException.class);
        Page<Item> page = items.findAll(saws, PageRequest.of(0, 1, newest));
        assertThat(ids(page)).containsExactly(5L);
        assertThat(page.getTotalElements()).isEqualTo(2);

        List<Items.Label> labels = items.findBy(
                saws, q -> q.sortBy(newest).limit(1).as(Items.Label.class).all());
        assertThat(labels).containsExactly(new Items.Label(5L, "Saw"));
        Items.Named first =
                items.findBy(saws, q -> q.project("name").as(Items.Named.class).firstValue());
        assertThat(first.getName()).isEqualTo("Saw");
        Slice<Item> slice = items.findBy(saws, q -> q.sortBy(newest).slice(PageRequest.of(1, 1)));
        assertThat(ids(slice)).containsExactly(1L);
        assertThat(slice.hasNext()).isFalse();
        assertThat(scrolled(
                        position -> items.findBy(
                                saws, q -> q.sortBy(newest).limit(1).scroll(position)),
                        ScrollPosition.keyset()))
                .containsExactly(5L, 1L);
    }
}
