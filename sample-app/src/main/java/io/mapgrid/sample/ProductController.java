package io.mapgrid.sample;

import java.math.BigDecimal;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.data.domain.Sort;
import org.springframework.http.HttpStatus;
import org.springframework.web.bind.annotation.DeleteMapping;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PutMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.bind.annotation.RestController;

/** The catalogue. Its repository uses only the map, which reads and writes the table. */
@RestController
@RequestMapping("/products")
class ProductController {

    record Details(
            @Nullable String name,
            @Nullable String category,
            @Nullable BigDecimal price) {}

    private final Catalogue catalogue;
    private final Pricing pricing;

    ProductController(Catalogue catalogue, Pricing pricing) {
        this.catalogue = catalogue;
        this.pricing = pricing;
    }

    @GetMapping
    List<Product> list() {
        return catalogue.findAll(Sort.by("id"));
    }

    @GetMapping(params = "category")
    List<Product> search(@RequestParam String category, @RequestParam(defaultValue = "99999999") BigDecimal maxPrice) {
        return catalogue.findByCategoryAndPriceLessThanEqualOrderByPrice(category, maxPrice);
    }

    @GetMapping("/{id}")
    Product get(@PathVariable long id) {
        return Requests.found(catalogue.findById(id).orElse(null), "product " + id);
    }

    @PutMapping("/{id}")
    Product put(@PathVariable long id, @RequestBody Details details) {
        Product product = new Product(
                id,
                Requests.text("name", details.name()),
                Requests.text("category", details.category()),
                Requests.price(details.price()));
        return catalogue.save(product);
    }

    @DeleteMapping("/{id}")
    @ResponseStatus(HttpStatus.NO_CONTENT)
    void delete(@PathVariable long id) {
        catalogue.deleteById(id);
    }

    @GetMapping("/{id}/quote")
    Quote quote(@PathVariable long id, @RequestParam(defaultValue = "1") int quantity) {
        return pricing.quote(get(id), Requests.quantity(quantity));
    }
}
