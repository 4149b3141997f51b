/** Internal. AWS Nitro Enclaves: the platform, its attestation documents and the main class of its enclave. */
@NullMarked
package io.nxbft.enclave.nitro;

import org.jspecify.annotations.NullMarked;
