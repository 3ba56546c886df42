package io.mapgrid.internal.codec;

import static io.mapgrid.internal.codec.Samples.CODEC;
import static io.mapgrid.internal.codec.Samples.READER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import example.shop.Author;
import example.shop.Book;
import io.mapgrid.GridSerializationException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import org.hibernate.SessionFactory;
import org.hibernate.cfg.Configuration;
import org.hibernate.proxy.HibernateProxy;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

class HibernateTests {

    private static SessionFactory database;

    @BeforeAll
    static void fill() {
        database = new Configuration()
                .addAnnotatedClass(Author.class)
                .addAnnotatedClass(Book.class)
                .setProperty("hibernate.connection.url", "jdbc:h2:mem:codec")
                .setProperty("hibernate.hbm2ddl.auto", "create")
                .buildSessionFactory();
        Author author = new Author();
        author.name = "first";
        author.genres.addAll(List.of("verse", "drama"));
        author.links.put("home", "here");
        Book book = new Book();
        book.author = author;
        author.books.add(book);
        database.inTransaction(session -> session.persist(author));
    }

    @AfterAll
    static void close() {
        database.close();
    }

    @Test
    void loadedCollectionsBecomePlainOnes() {
        Author read = READER.decodeValue(database.fromSession(session -> {
            Author author = session.find(Author.class, 0L);
            org.hibernate.Hibernate.initialize(author.books);
            return CODEC.encodeValue(author);
        }));

        assertThat(read.books).isExactlyInstanceOf(ArrayList.class).hasSize(1);
        assertThat(read.books.get(0).author).isSameAs(read);
        assertThat(read.genres).isExactlyInstanceOf(TreeSet.class).containsExactly("drama", "verse");
        assertThat(read.links).isExactlyInstanceOf(LinkedHashMap.class).isEqualTo(Map.of("home", "here"));
    }

    @Test
    void loadedProxyBecomesItsEntity() {
        database.inSession(session -> {
            Book book = session.find(Book.class, 0L);
            org.hibernate.Hibernate.initialize(book.author.getBooks());
            assertThat(book.author).isInstanceOf(HibernateProxy.class);

            Book read = READER.decodeValue(CODEC.encodeValue(book));
            Author alone = READER.decodeValue(CODEC.encodeValue(book.author));
            List<Author> listed = READER.decodeValue(CODEC.encodeValue(List.of(book.author, book.author)));

            assertThat(read.author.books).containsExactly(read);
            assertThat(List.of(read.author, alone, listed.get(0), listed.get(1)))
                    .allSatisfy(author -> {
                        assertThat(author).isExactlyInstanceOf(Author.class);
                        assertThat(author.name).isEqualTo("first");
                        assertThat(author.books.get(0).author).isSameAs(author);
                    });
        });
    }

    @Test
    void collectionThatIsNotLoadedIsRefusedByItsFieldAndStaysUnloaded() {
        database.inSession(session -> {
            Author author = session.find(Author.class, 0L);

            assertThatExceptionOfType(GridSerializationException.class)
                    .isThrownBy(() -> CODEC.encodeValue(List.of(author)))
                    .withMessageContainingAll("example.shop.Author.books", "not loaded");
            assertThat(org.hibernate.Hibernate.isInitialized(author.books)).isFalse();
        });
    }

    @Test
    void proxyThatIsNotLoadedIsRefusedByItsField() {
        Book book = database.fromSession(session -> session.find(Book.class, 0L));

        assertThatExceptionOfType(GridSerializationException.class)
                .isThrownBy(() -> CODEC.encodeValue(book))
                .withMessageContainingAll("example.shop.Book.author", "not loaded");
    }
}
