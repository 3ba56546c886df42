package com.example.library;

public interface Shelves {

    String shelfOf(long id);
}
