package io.mapgrid.spring.data;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.query.IndexType;
import io.mapgrid.spring.GridAutoConfiguration;
import io.mapgrid.spring.data.shop.Account;
import io.mapgrid.spring.data.shop.Accounts;
import io.mapgrid.spring.data.shop.Book;
import io.mapgrid.spring.data.shop.Books;
import io.mapgrid.testing.Ports;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import java.util.stream.IntStream;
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
import org.springframework.context.annotation.Bean;
import org.springframework.dao.IncorrectResultSizeDataAccessException;
import org.springframework.dao.OptimisticLockingFailureException;
import org.springframework.data.core.PropertyReferenceException;
import org.springframework.data.domain.AuditorAware;
import org.springframework.data.domain.Limit;
import org.springframework.data.domain.Page;
import org.springframework.data.domain.PageRequest;
import org.springframework.data.domain.Slice;
import org.springframework.data.domain.Sort;

/** Two applications in one cluster, over real sockets. */
class GridRepositoryTests {

    @AutoConfigurationPackage(basePackageClasses = Book.class)
    @ImportAutoConfiguration({GridAutoConfiguration.class, GridRepositoriesAutoConfiguration.class})
    static class Shop {
        final List<String> calls = new CopyOnWriteArrayList<>();

        @Bean
        AuditorAware<String> auditor() {
            return () -> Optional.of("clerk");
        }

        @Bean
        BeforeSaveCallback<Account> before() {
            return (account, map) -> note("before " + map + " " + account.creator, account);
        }

        @Bean
        AfterSaveCallback<Account> after() {
            return (account, map) -> note("after " + account.version, account);
        }

        @Bean
        AfterLoadCallback<Account> loaded() {
            return (account, map) -> note("loaded", account);
        }

        private Account note(String call, Account account) {
            calls.add(call);
            return account;
        }
    }

    private static ConfigurableApplicationContext a;
    private static ConfigurableApplicationContext b;
    private static Books books;

    @BeforeAll
    static void start() throws Exception {
        int port = Ports.free();
        a = application(port, port);
        b = application(0, port);
        await().atMost(Duration.ofMinutes(1))
                .until(() -> a.getBean(Grid.class).members().size() == 2);
        books = b.getBean(Books.class);
    }

    private static ConfigurableApplicationContext application(int port, int seed) {
        return new SpringApplicationBuilder(Shop.class)
                .web(WebApplicationType.NONE)
                .registerShutdownHook(false)
                .properties(
                        "spring.main.banner-mode=off",
                        "grid.cluster.name=repositories",
                        "grid.cluster.port=" + port,
                        "grid.cluster.members=127.0.0.1:" + seed)
                .run();
    }

    @AfterAll
    static void stop() {
        b.close();
        a.close();
    }

    @BeforeEach
    void fill() {
        books.deleteAll();
        a.getBean(Books.class)
                .saveAll(List.of(
                        new Book(
                                1L,
                                "Tides",
                                100,
                                new BigDecimal("9.50"),
                                true,
                                List.of("sea"),
                                new Book.Author("north")),
                        new Book(
                                2L,
                                "100% Wool",
                                200,
                                new BigDecimal("20"),
                                false,
                                List.of("craft", "sea"),
                                new Book.Author("south")),
                        new Book(3L, "tides", 300, null, true, List.of(), null),
                        new Book(
                                4L,
                                "1000 Knots",
                                400,
                                new BigDecimal("40"),
                                false,
                                List.of("craft"),
                                new Book.Author("north"))));
    }

    @Test
    void createsReadsAndDeletesInTheNamedMap() {
        assertThat(a.getBean(Grid.class).getMap("books").keySet()).containsOnly(1L, 2L, 3L, 4L);
        assertThat(books.findById(1L)).map(Book::title).contains("Tides");
        assertThat(ids(books.findAllById(List.of(4L, 9L, 2L)))).containsExactly(4L, 2L);
        assertThat(books.shelf()).isEqualTo("top");

        books.deleteById(1L);
        books.delete(books.findById(2L).orElseThrow());

        assertThat(books.existsById(1L)).isFalse();
        assertThat(books.count()).isEqualTo(2);
    }

    @Test
    void derivesConditionsFromNames() {
        assertThat(ids(books.findByTitleIgnoreCase("TIDES"))).containsOnly(1L, 3L);
        assertThat(ids(books.findByTitleNot("Tides"))).containsOnly(2L, 3L, 4L);
        assertThat(ids(books.findByTitleContaining("0%"))).containsOnly(2L);
        assertThat(ids(books.findByTitleStartingWithIgnoreCase("TI"))).containsOnly(1L, 3L);
        assertThat(ids(books.findByTitleEndingWith("ts"))).containsOnly(4L);
        assertThat(ids(books.findByTitleLike("100%"))).containsOnly(2L, 4L);
        assertThat(ids(books.findByTitleMatches("\\d{4} .*"))).containsOnly(4L);
        assertThat(ids(books.findByTitleInIgnoreCase(List.of("TIDES", "1000 knots"))))
                .containsOnly(1L, 3L, 4L);
        assertThat(books.findByTitleInIgnoreCase(List.of())).isEmpty();
        assertThat(ids(books.findByPagesNotIn(100, 400))).containsOnly(2L, 3L);
        assertThat(ids(books.findByPagesBetween(200, 300))).containsOnly(2L, 3L);
        assertThat(ids(books.findByPagesGreaterThanAndLentTrueOrPriceLessThanEqual(200, 9.5)))
                .containsOnly(1L, 3L);
        assertThat(ids(books.findByPriceIsNull())).containsOnly(3L);
        assertThat(ids(books.findByTagsContaining("sea"))).containsOnly(1L, 2L);
        assertThat(ids(books.findByTagsIsEmpty())).containsOnly(3L);
        assertThat(ids(books.findByAuthorName("north"))).containsOnly(1L, 4L);
        assertThat(books.countByLentTrue()).isEqualTo(2);
        assertThat(books.existsByTitle("Tides")).isTrue();
        assertThat(books.existsByTitle("Ebb")).isFalse();
        assertThat(books.findByTitle("Ebb")).isEmpty();
        assertThatThrownBy(books::findByLentFalse).isInstanceOf(IncorrectResultSizeDataAccessException.class);
    }

    @Test
    void sortsLimitsAndPages() {
        Sort longestFirst = Sort.by("pages").descending();

        assertThat(ids(books.findAll(Sort.by(Sort.Order.asc("price").nullsLast()))))
                .containsExactly(1L, 2L, 4L, 3L);
        assertThat(ids(books.findTop2ByOrderByPagesDesc())).containsExactly(4L, 3L);
        assertThat(ids(books.findByLent(true, longestFirst, Limit.of(1)))).containsExactly(3L);
        assertThat(ids(books.findAll(PageRequest.of(1, 3, longestFirst)))).containsExactly(1L);
        Page<Book> page = books.findByPagesGreaterThan(100, PageRequest.of(0, 2, longestFirst));
        assertThat(ids(page)).containsExactly(4L, 3L);
        assertThat(page.getTotalElements()).isEqualTo(3);
        assertThat(ids(books.findTop3By(PageRequest.of(1, 2, longestFirst)))).containsExactly(2L);
        assertThatThrownBy(() -> books.findAll(Sort.by("weight"))).isInstanceOf(PropertyReferenceException.class);
    }

    @Test
    void projects() {
        Slice<Books.Titled> slice = books.findByPagesLessThan(300, PageRequest.of(0, 1, Sort.by("pages")));

        assertThat(slice.map(Books.Titled::getTitle)).containsExactly("Tides");
        assertThat(slice.hasNext()).isTrue();
        assertThat(books.findByPagesLessThan(300, slice.nextPageable()).hasNext())
                .isFalse();
        assertThat(books.streamByLentTrueOrderByPages())
                .containsExactly(new Books.Size("Tides", 100), new Books.Size("tides", 300));
        assertThat(books.findByPages(100, Books.Size.class)).containsExactly(new Books.Size("Tides", 100));
    }

    @Test
    void deletesByQuery() {
        assertThat(ids(books.removeByPagesGreaterThan(300))).containsExactly(4L);
        assertThat(books.deleteByLentTrue()).isEqualTo(2);
        assertThat(ids(books.findAll())).containsExactly(2L);
    }

    @Test
    void bindsTheArgumentsOfADeclaredQuery() {
        assertThat(ids(books.named("Tides", List.of(400)))).containsOnly(1L, 4L);
        assertThat(books.named("x' OR pages > 0 OR title = 'x", List.of(0))).isEmpty();
        assertThat(books.longerThan(200)).isEqualTo(2);
    }

    @Test
    void derivedQueryUsesAnIndex() {
        GridMap<Long, Book> map = b.getBean(Grid.class).getMap("books");
        map.addIndex(IndexType.SORTED, "pages");
        LongSupplier indexed = () -> Stream.of(a, b)
                .mapToLong(app -> app.getBean(Grid.class)
                        .getMap("books")
                        .getLocalMapStats()
                        .getIndexedQueryCount())
                .sum();
        long before = indexed.getAsLong();

        assertThat(ids(books.findByPagesBetween(100, 150))).containsExactly(1L);

        assertThat(indexed.getAsLong()).isGreaterThan(before);
    }

    @Test
    void generatedIdsAreUniqueInTheCluster() {
        List<Long> ids = IntStream.range(0, 2400)
                .parallel()
                .mapToObj(i -> (i % 2 == 0 ? a : b)
                        .getBean(Books.class)
                        .save(new Book(null, "new", i, null, false, List.of(), null))
                        .id())
                .toList();

        assertThat(ids).doesNotContainNull().doesNotHaveDuplicates();
        assertThat(books.count()).isEqualTo(2404);
    }

    @Test
    void ofTwoSavesOfOneVersionOneWins() {
        UUID id = a.getBean(Accounts.class).save(new Account()).id;
        for (int round = 0; round < 20; round++) {
            List<Supplier<Boolean>> saves = Stream.of(a, b)
                    .map(app -> app.getBean(Accounts.class))
                    .<Supplier<Boolean>>map(accounts -> {
                        Account read = accounts.findById(id).orElseThrow();
                        return () -> deposit(accounts, read);
                    })
                    .toList();

            List<CompletableFuture<Boolean>> racing = saves.stream()
                    .map(save -> CompletableFuture.supplyAsync(save, task -> new Thread(task).start()))
                    .toList();

            assertThat(racing.stream().map(CompletableFuture::join)).containsExactlyInAnyOrder(true, false);
        }
        Account account = b.getBean(Accounts.class).findById(id).orElseThrow();
        assertThat(account.balance).isEqualTo(20);
        assertThat(account.version).isEqualTo(20);
        account.version = 19L;
        assertThatThrownBy(() -> b.getBean(Accounts.class).delete(account))
                .isInstanceOf(OptimisticLockingFailureException.class);
    }

    private static boolean deposit(Accounts accounts, Account account) {
        Long version = account.version;
        account.balance++;
        try {
            accounts.save(account);
            return true;
        } catch (OptimisticLockingFailureException e) {
            assertThat(account.version).isEqualTo(version);
            return false;
        }
    }

    @Test
    void auditsAndCallsBack() {
        Accounts accounts = a.getBean(Accounts.class);
        List<String> calls = a.getBean(Shop.class).calls;
        calls.clear();

        Account saved = accounts.save(new Account());
        Instant created = saved.created;
        Account again = accounts.save(accounts.findById(saved.id).orElseThrow());

        assertThat(calls)
                .containsExactly("before account clerk", "after 0", "loaded", "before account clerk", "after 1");
        assertThat(again.created).isEqualTo(created);
        assertThat(again.modified).isAfter(created);
    }

    private static List<Long> ids(Iterable<Book> found) {
        List<Long> ids = new ArrayList<>();
        found.forEach(book -> ids.add(book.id()));
        return ids;
    }
}
