/**
 * Internal. How a client proves to every replica that a batch is its own: its certificate vouches for a signing key, and
 * that key signs the batch.
 */
@NullMarked
package io.nxbft.internal.proof;

import org.jspecify.annotations.NullMarked;
