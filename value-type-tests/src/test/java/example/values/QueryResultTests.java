package example.values;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import io.mapgrid.GridSerializationException;
import jakarta.persistence.Entity;
import jakarta.persistence.EntityManager;
import jakarta.persistence.Id;
import jakarta.persistence.ManyToOne;
import jakarta.persistence.OneToMany;
import jakarta.persistence.Tuple;
import java.sql.SQLException;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import org.hibernate.SessionFactory;
import org.hibernate.cfg.Configuration;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.postgresql.util.PGobject;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.data.jpa.repository.Query;
import org.springframework.data.jpa.repository.support.JpaRepositoryFactory;
import org.springframework.data.projection.SpelAwareProxyProjectionFactory;
import org.springframework.data.repository.Repository;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.SingleConnectionDataSource;
import tools.jackson.databind.json.JsonMapper;

/** What JdbcTemplate, Spring Data JPA and Hibernate return from a real database. */
class QueryResultTests {

    private static final String DATABASE = "jdbc:h2:mem:values;DB_CLOSE_DELAY=-1";

    @Entity(name = "Author")
    static class Author {
        @Id
        long id;

        @OneToMany(mappedBy = "author")
        Set<Book> books = new HashSet<>();

        String name;

        public String getName() {
            return name;
        }

        public Set<Book> getBooks() {
            return books;
        }
    }

    @Entity(name = "Book")
    static class Book {
        @Id
        long id;

        @ManyToOne
        Author author;

        String title;

        public String getTitle() {
            return title;
        }

        @Override
        public boolean equals(Object other) {
            return other instanceof Book book && Objects.equals(title, book.title);
        }

        @Override
        public int hashCode() {
            return Objects.hashCode(title);
        }
    }

    interface Title {
        String getTitle();
    }

    interface Summary {
        String getName();

        List<Title> getBooks();

        @Value("#{target.name.length()}")
        int getLength();

        default String greet(String word) {
            return word + getName();
        }
    }

    interface Parameterised {
        @Value("#{args[0] + target.name}")
        String greet(String word);
    }

    record Shelf(Title first, List<Title> all) {}

    interface Books extends Repository<Book, Long> {
        List<Title> findByOrderByTitle();

        @Query(value = "select id, title from book order by id", nativeQuery = true)
        List<Map<String, Object>> rows();

        @Query(value = "select id, title from book order by id", nativeQuery = true)
        List<Tuple> tuples();
    }

    private static SessionFactory sessions;

    @BeforeAll
    static void fill() {
        sessions = new Configuration()
                .addAnnotatedClasses(Author.class, Book.class)
                .setProperty("hibernate.connection.url", DATABASE)
                .setProperty("hibernate.hbm2ddl.auto", "create")
                .buildSessionFactory();
        sessions.inTransaction(session -> {
            session.createNativeMutationQuery("insert into author(id, name) values (1, 'Ann')")
                    .executeUpdate();
            session.createNativeMutationQuery("insert into book(id, author_id, title) values (1, 1, 'a'), (2, 1, 'b')")
                    .executeUpdate();
        });
    }

    @AfterAll
    static void close() {
        sessions.close();
    }

    @Test
    void rowsOfJdbcTemplateStillIgnoreCase() throws SQLException {
        try (SingleConnectionDataSource source = new SingleConnectionDataSource(DATABASE, true)) {
            JdbcTemplate jdbc = new JdbcTemplate(source);
            List<Map<String, Object>> rows = jdbc.queryForList("select id, title, current_timestamp, null n from book");
            Object array = jdbc.queryForMap("select array[1, 2] a").get("a");

            Copies.assertValue(rows);
            assertThat(Copies.of(rows).get(0).get("Title")).isEqualTo("a");
            assertThat(((java.sql.Array) Copies.of(Copies.of(array))).getArray())
                    .isEqualTo(new Object[] {1, 2});
        }
        PGobject json = new PGobject();
        json.setType("jsonb");
        json.setValue("{}");
        Copies.assertValue(json);
    }

    @Test
    void nativeRowsAndTuplesOutliveTheirSession() {
        List<Map<String, Object>> rows = Copies.of(query(Books::rows));
        Tuple tuple = Copies.of(Copies.of(query(Books::tuples))).get(1);

        assertThat(rows).extracting(row -> row.get("title")).containsExactly("a", "b");
        assertThat(tuple.get("title", String.class)).isEqualTo("b");
        assertThat(tuple.get(tuple.getElements().get(0))).isEqualTo(2L);
        assertThat(tuple.toArray()).containsExactly(2L, "b");
    }

    @Test
    void closedProjectionAnswersAsBefore() {
        List<Title> titles = query(Books::findByOrderByTitle);

        Shelf read = Copies.of(new Shelf(titles.get(0), titles));

        assertThat(read.all()).extracting(Title::getTitle).containsExactly("a", "b");
        assertThat(read.first())
                .isEqualTo(Copies.of(titles.get(0)))
                .isNotEqualTo(read.all().get(1));
        assertThat(new JsonMapper().writeValueAsString(read.all()))
                .isEqualTo(new JsonMapper().writeValueAsString(titles));
        Copies.assertValue(read);
        Copies.assertKey(read.first());
        assertThat(Copies.WRITER.encodeKey(titles.get(0))).isEqualTo(Copies.WRITER.encodeKey(read.first()));
    }

    @Test
    void openAndNestedProjectionAnswersAsBefore() {
        Summary read = sessions.fromSession(session -> Copies.of(
                new SpelAwareProxyProjectionFactory().createProjection(Summary.class, session.find(Author.class, 1))));

        assertThat(read.getBooks()).extracting(Title::getTitle).containsExactlyInAnyOrder("a", "b");
        assertThat(read.getLength()).isEqualTo(3);
        assertThat(read.greet("Hi ")).isEqualTo("Hi Ann");
    }

    @Test
    void projectionWithArgumentsIsToldToUseADefaultMethod() {
        Object projection = new SpelAwareProxyProjectionFactory().createProjection(Parameterised.class, new Author());

        assertThatExceptionOfType(GridSerializationException.class)
                .isThrownBy(() -> Copies.of(projection))
                .withMessageContainingAll("Parameterised.greet", "default method");
    }

    @Test
    void entitiesAreRefusedUntilFetchedAndThenWhole() {
        sessions.inSession(session -> {
            Book book = session.find(Book.class, 1);
            assertThatExceptionOfType(GridSerializationException.class)
                    .isThrownBy(() -> Copies.of(book))
                    .withMessageContainingAll("Author.books", "Fetch it");

            org.hibernate.Hibernate.initialize(book.author.books);
            Book read = Copies.of(book);
            assertThat(read.author.books).hasSize(2);
            assertThat(read.author.books.contains(read)).isTrue();
            assertThatExceptionOfType(GridSerializationException.class)
                    .isThrownBy(() -> Copies.WRITER.encodeKey(book))
                    .withMessageContainingAll("cycle", "Use an id");
        });
    }

    private static <T> T query(Function<Books, T> query) {
        try (EntityManager manager = sessions.createEntityManager()) {
            return query.apply(new JpaRepositoryFactory(manager).getRepository(Books.class));
        }
    }
}
