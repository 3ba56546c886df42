package io.mapgrid.spring.data.shop;

import io.mapgrid.spring.data.GridRepository;
import io.mapgrid.spring.data.Query;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.springframework.data.domain.Limit;
import org.springframework.data.domain.Page;
import org.springframework.data.domain.Pageable;
import org.springframework.data.domain.Slice;
import org.springframework.data.domain.Sort;

public interface Books extends GridRepository<Book, Long>, Shelving {

    interface Titled {
        String getTitle();
    }

    record Size(String title, int pages) {}

    Optional<Book> findByTitle(String title);

    Book findByLentFalse();

    List<Book> findByTitleIgnoreCase(String title);

    List<Book> findByTitleNot(String title);

    List<Book> findByTitleContaining(String part);

    List<Book> findByTitleStartingWithIgnoreCase(String start);

    List<Book> findByTitleEndingWith(String end);

    List<Book> findByTitleLike(String pattern);

    List<Book> findByTitleMatches(String regex);

    List<Book> findByTitleInIgnoreCase(Collection<String> titles);

    List<Book> findByPagesNotIn(int... pages);

    List<Book> findByPagesBetween(int from, int to);

    List<Book> findByPagesGreaterThanAndLentTrueOrPriceLessThanEqual(int pages, double price);

    List<Book> findByPriceIsNull();

    List<Book> findByTagsContaining(String tag);

    List<Book> findByTagsIsEmpty();

    List<Book> findByAuthorName(String name);

    List<Book> findTop2ByOrderByPagesDesc();

    Page<Book> findTop3By(Pageable page);

    List<Book> findByLent(boolean lent, Sort sort, Limit limit);

    Page<Book> findByPagesGreaterThan(int pages, Pageable page);

    Slice<Titled> findByPagesLessThan(int pages, Pageable page);

    Stream<Size> streamByLentTrueOrderByPages();

    <P> List<P> findByPages(int pages, Class<P> projection);

    int countByLentTrue();

    boolean existsByTitle(String title);

    long deleteByLentTrue();

    List<Book> removeByPagesGreaterThan(int pages);

    @Query("title = :title OR pages IN :pages")
    List<Book> named(String title, List<Integer> pages);

    @Query(value = "pages > ?1", count = true)
    long longerThan(int pages);
}
